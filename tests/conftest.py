import time
from random import Random

import pytest
from hypothesis import is_hypothesis_test, seed, settings

import provisions

pytest.register_assert_rewrite("support")

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=300)
settings.load_profile("seeded")

DEADLINE = pytest.StashKey[float]()


def pytest_addoption(parser):
    parser.addoption("--seed", type=int, default=0, help="run only the generated tests, each on seeds moved on by this")
    parser.addoption("--seconds", type=float, default=float("inf"), help="start no test after this long")


def pytest_configure(config):
    config.stash[DEADLINE] = time.monotonic() + config.getoption("--seconds")


def with_seeds_moved(item, distance):
    """Whether it is a generated test: one of Hypothesis's, or one with a `seed` or a range of `seeds`."""
    given = item.callspec.params if hasattr(item, "callspec") else {}
    if "seed" in given:
        given["seed"] += distance
    elif "seeds" in given:
        given["seeds"] = [each + distance for each in given["seeds"]]
    elif is_hypothesis_test(function := getattr(item, "function", None)):
        seed(distance)(function)
    else:
        return False
    return True


def pytest_collection_modifyitems(config, items):
    if distance := config.getoption("--seed"):
        items[:] = [item for item in items if with_seeds_moved(item, distance)]
        # So that a short run tries some of every kind.
        Random(distance).shuffle(items)


def pytest_runtest_setup(item):
    if time.monotonic() > item.config.stash[DEADLINE]:
        pytest.skip("the time is up")


@pytest.fixture(autouse=True)
def width_of_a_pipe(monkeypatch):
    """pytest's workers set COLUMNS, which would wrap reports elsewhere than the manual shows."""
    monkeypatch.delenv("COLUMNS", raising=False)


@pytest.fixture(scope="session")
def scheme():
    from support import SCHEME

    return provisions.load(SCHEME)
