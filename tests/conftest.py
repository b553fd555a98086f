import gc

import pytest
from hypothesis import HealthCheck, Phase, settings

# Examples are drawn as seeds, which shrinking cannot make simpler.
settings.register_profile(
    "seeded",
    phases=[Phase.explicit, Phase.generate],
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """The modules and the list of tests stay to the end, so the garbage collector need never look at them."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


def pytest_sessionfinish():
    """A solver must be freed before the module that frees it."""
    gc.unfreeze()
