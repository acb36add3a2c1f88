import pytest
from hypothesis import HealthCheck, settings

import modalshift
from modalshift import data

_COMMON = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=150, derandomize=True, **_COMMON)
settings.register_profile("long", max_examples=5000, **_COMMON)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def paper():
    """The paper's base case, with Table 5's capacities and no tax."""
    return modalshift.load(data.PAPER)


@pytest.fixture(scope="session")
def base(paper):
    """The base case as Tables 6 and 7 can be read: uncapacitated, with the tax."""
    return paper.without_capacities().with_policy(carbon_tax=0.12)


@pytest.fixture(scope="session")
def example():
    return modalshift.load(data.EXAMPLE)
