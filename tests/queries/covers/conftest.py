import pytest

from viadom.queries.covers import improving


@pytest.fixture(autouse=True)
def little_patience(monkeypatch):
    monkeypatch.setattr(improving, "_MOST_PATIENCE", 1_000_000)
