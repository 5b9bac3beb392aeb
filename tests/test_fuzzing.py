"""No formula or document, however mangled, gives an exception in place of a message."""

from random import Random

import pytest

import fuzz


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 4))])
@pytest.mark.parametrize(("target", "count", "longest"), [("formula", 2_000, 12), ("document", 25, 7)])
def test_random_bytes_raise_nothing(tmp_path, seed, target, count, longest):
    random, attempt = Random(seed), fuzz.targets(tmp_path)[target]
    for _ in range(count):
        content = random.randbytes(random.randint(4, longest))
        try:
            attempt(content)
        except Exception as error:
            pytest.fail(f"the {target} {content!r} raised {error!r}")
