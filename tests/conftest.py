import gc
from collections import Counter

import pytest
from hypothesis import HealthCheck, Phase, settings

from viadom.consistency.run import Run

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


@pytest.fixture
def taken(monkeypatch):
    """How often each shortcut fires during the test."""
    counter = Counter()
    start = Run.__init__

    def sharing_one_counter(run, *arguments):
        start(run, *arguments)
        run.shortcuts = counter

    monkeypatch.setattr(Run, "__init__", sharing_one_counter)
    return counter
