import pytest
from hypothesis import settings

import provisions

pytest.register_assert_rewrite("support")

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=300)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def scheme():
    from support import SCHEME

    return provisions.load(SCHEME)
