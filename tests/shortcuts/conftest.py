from collections import Counter

import pytest

from viadom.consistency.run import Run


@pytest.fixture
def taken(monkeypatch):
    """How often each shortcut fires during the test."""
    counter, took = Counter(), Run.took

    def counting(run, shortcut, times=1):
        counter[shortcut] += int(times)
        took(run, shortcut, times)

    monkeypatch.setattr(Run, "took", counting)
    return counter
