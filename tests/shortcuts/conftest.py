from collections import Counter

import pytest

from viadom.consistency.run import Run


@pytest.fixture
def taken(monkeypatch):
    """How often each shortcut fires during the test."""
    counter, start = Counter(), Run.__init__

    def sharing_one_counter(run, *arguments):
        start(run, *arguments)
        run.shortcuts = counter

    monkeypatch.setattr(Run, "__init__", sharing_one_counter)
    return counter
