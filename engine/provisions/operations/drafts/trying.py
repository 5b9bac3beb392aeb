"""Trying an amendment: its examples, what it changes, and whether anyone could lose."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator

from provisions.audit.changes import Differences
from provisions.diagnostics import Diagnostics
from provisions.documents.resolving.examples import Example, ExampleReader
from provisions.evaluation.examples import try_example
from provisions.operations.audit.proving import limits_from, prove
from provisions.operations.drafts.amending import examples_file
from provisions.operations.plans.loaded_plan import LoadedPlan
from provisions.proving.proof import Proof
from provisions.reports.pages.trial import ExamplesTried

_LEAST_SECONDS = 0.5


def _examples(plan: LoadedPlan, diagnostics: Diagnostics) -> Iterator[Example]:
    own = plan.selection
    return ExampleReader(plan.folder, own.amendments, own.known_at, own.settings, diagnostics).examples()


def try_examples(before: LoadedPlan, after: LoadedPlan) -> ExamplesTried:
    """`after` is `before` with one more amendment."""
    own_file = after.selection.folder.name_of(examples_file(after.selection.amendments[-1]))
    mistakes = Diagnostics()
    tried = [try_example(each) for each in _examples(after, mistakes)]
    failed = {each.example.span: each for each in tried if each.failures}
    result = ExamplesTried(len(tried), mistakes=[each for each in mistakes.in_order() if each.severity == "error"])
    result.own_failed += (failed.pop(span) for span in list(failed) if span.file == own_file)
    for example in _examples(before, Diagnostics()) if failed else ():
        if example.span in failed and (earlier := try_example(example)).failures == failed[example.span].failures:
            result.failed_before.append(earlier)
            del failed[example.span]
    result.changed += failed.values()
    return result


def prove_each(
    before: LoadedPlan, after: LoadedPlan, found: Differences, seconds: float, starting: Callable[[str, int, int], None]
) -> list[Proof]:
    """For each calculation that a change reaches. They share the `seconds`."""
    reached = [name for name in before.calculations if any(name in each.reaches for each in found.changes)]
    proofs, end = [], time.monotonic() + seconds
    for done, name in enumerate(reached):
        starting(before.calculations[name], done, len(reached))
        share = max((end - time.monotonic()) / (len(reached) - done), _LEAST_SECONDS)
        proofs.append(prove([before, after], name, limits=limits_from(round(share, 1))).proof)
    return proofs
