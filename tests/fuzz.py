"""Coverage-guided fuzzing of the formula parser and the document loader. Any exception is a finding.

tests/test_fuzzing.py gives the same targets random bytes, and needs nothing more installed.

pip install atheris
python tests/fuzz.py formula -max_total_time=300
python tests/fuzz.py document -max_total_time=300
"""

import contextlib
import re
import shutil
import sys
import tempfile
from functools import cache, partial
from pathlib import Path

SCHEME = Path(__file__).parent / "stored" / "format-1"
FORMULA_WORDS = (
    "salary|date_joined|amount|balance|deposits|early|service|offshore|anniversary|1|0.5|2%|66y5m|2004-01-31|'x'|true|"
    "(|)|[|]|, | + | - | * | / | ^ | < | == | and | not | in | if | else | where |rounding=|up|round(|min(|sum(|at(|"
    "accrue(|previous(|given(|error(|count(|any(|each(|position(|best_average(|first(|sequence(|years(|date("
)
DOCUMENT_WORDS = b"|&a |*a|!|? |~|'|>-|list|of|choice|choices|keys|band|interpolate|parameters|0001-01-01|\xff".split(
    b"|"
)
MEMBER = {"date_of_birth": "1961-01-01", "date_joined": "1990-01-01", "date_of_leaving": "2023-01-01", "salary": 1}


@cache
def _scope():
    import provisions

    return provisions.load(SCHEME)._loaded.resolved.scope


def check_formula(text):
    from provisions.diagnostics import Diagnostics, Span, Text
    from provisions.language.checker import Checker

    diagnostics = Diagnostics()
    Checker(Text.at(text, Span("fuzz", 1, 1, len(text), text), [text]), _scope(), diagnostics).check()
    return diagnostics.in_order()


def try_formula(content):
    """Half the inputs pick whole words, so that they get past the parser to the checker."""
    words = FORMULA_WORDS.split("|")
    by_word = "".join(words[byte % len(words)] for byte in content[1:])
    for diagnostic in check_formula(by_word if content[:1] < b"\x80" else content[1:].decode(errors="replace")):
        str(diagnostic)


def try_document(plan, files, content):
    """The first byte picks one of the plan's files. Each three after it pick a word there, and what replaces it."""
    import provisions

    path = files[content[0] % len(files) if content else 0]
    original = path.read_bytes()
    words = re.findall(rb"[\w.%-]+|\s+|.", original)
    spare = sorted({*re.findall(rb"[\w.%-]+|\s+|.", b"".join(map(Path.read_bytes, files))), *DOCUMENT_WORDS})
    for high, low, choice in zip(content[1::3], content[2::3], content[3::3], strict=False):
        words[(high * 256 + low) % len(words)] = spare[(high * 256 + choice) % len(spare)]
    path.write_bytes(b"".join(words))
    try:
        if not [str(diagnostic) for diagnostic in provisions.check(plan)]:
            with contextlib.suppress(provisions.ProvisionsError):
                provisions.run_examples(plan)
                str(provisions.load(plan).explain("retirement", MEMBER))
                provisions.load(plan).run("retirement", [MEMBER]).to_polars()
    finally:
        path.write_bytes(original)


def targets(scratch):
    """Each takes any bytes."""
    plan = shutil.copytree(SCHEME, Path(scratch, "plan"))
    files = sorted([*plan.rglob("*.yaml"), *plan.rglob("*.csv")])
    return {"formula": try_formula, "document": partial(try_document, plan, files)}


if __name__ == "__main__":
    import atheris

    with atheris.instrument_imports(include=["provisions"]):
        import provisions  # noqa: F401

    with tempfile.TemporaryDirectory() as scratch:
        atheris.Setup([sys.argv[0], *sys.argv[2:]], targets(scratch)[sys.argv[1]])
        atheris.Fuzz()
