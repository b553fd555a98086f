"""A `Deadline` as the `timeout` of each public call. The clock is moved by hand, and nothing is timed."""

import pickle

import pytest

import viadom
from viadom import Configurator, InputError, Undecided, generators
from viadom.interactive.diagnosis import diagnose
from viadom.oracles import Deadline
from viadom.runtime import deadline as clocks

QUEENS = generators.queens(6)


@pytest.fixture
def wait(monkeypatch):
    """Puts the monotonic clock forward."""

    def forward(seconds):
        before = clocks.monotonic
        monkeypatch.setattr(clocks, "monotonic", lambda: before() + seconds)

    return forward


FINISHES = {
    "enforce": lambda timeout: viadom.enforce(QUEENS, timeout=timeout).status == "consistent",
    "solve": lambda timeout: viadom.solve(QUEENS, timeout=timeout).status == "satisfiable",
    "solutions": lambda timeout: len(list(viadom.solutions(QUEENS, timeout=timeout))) == 4,
    "count_solutions": lambda timeout: viadom.count_solutions(QUEENS, timeout=timeout) == 4,
    "find_conflict": lambda timeout: viadom.find_conflict(QUEENS, timeout=timeout) is None,
    "diagnose": lambda timeout: diagnose(QUEENS, timeout=timeout).status == "satisfiable",
    "tighten": lambda timeout: viadom.tighten(QUEENS, timeout=timeout).status == "consistent",
    "lint": lambda timeout: not viadom.lint(QUEENS, ignore=["dead", "redundant"], timeout=timeout).undecided,
    "make_puzzle": lambda timeout: bool(viadom.make_puzzle(QUEENS, seed=1, timeout=timeout).hints),
    "Configurator": lambda timeout: not Configurator(QUEENS, timeout=timeout).undecided,
}


def finishes(call, timeout):
    try:
        return call(timeout)
    except Undecided:
        return False


@pytest.mark.parametrize("name", FINISHES)
def test_a_deadline_is_one_moment_and_seconds_start_afresh(name, wait):
    deadline = Deadline(1000)
    assert finishes(FINISHES[name], deadline)
    wait(1000)
    assert not finishes(FINISHES[name], deadline)
    assert finishes(FINISHES[name], 1000)


def test_a_certificate_is_verified_within_a_deadline(tmp_path):
    viadom.enforce(QUEENS, certificate=tmp_path)
    assert viadom.verify(QUEENS, tmp_path, timeout=Deadline(1000)).removed
    with pytest.raises(Undecided):
        viadom.verify(QUEENS, tmp_path, timeout=Deadline(0))


def test_a_copy_has_its_own_limit_until_another_is_assigned(wait):
    board = Configurator(QUEENS, timeout=1000)
    hurried = board.with_timeout(Deadline(1000))
    wait(1000)
    for late in (hurried, hurried.copy()):
        with pytest.raises(Undecided):
            late.count()
    assert board.timeout == 1000 and board.count() == 4
    assert hurried.with_timeout(None).count() == 4
    assert hurried.as_dict() == board.as_dict()
    hurried.timeout = 1000
    assert hurried.count() == 4


def test_a_pickled_deadline_does_not_depend_on_the_monotonic_clock(wait):
    pickles = [pickle.dumps(Deadline(seconds)) for seconds in (1000, 0, None)]
    # Another machine has been running for a day longer.
    wait(86_400)
    later, passed, never = map(pickle.loads, pickles)
    assert 900 < later.remaining <= 1000.1 and passed.expired
    assert repr(never) == "<Deadline: never>"


def test_a_comparison_ends_at_a_deadline_and_its_journal_goes_on(tmp_path, wait):
    def out_of_time_after_a_cell(progress):
        if progress.done:
            wait(1000)

    networks = {"easy": QUEENS, "endless": generators.pigeonhole(14)}
    settings = {"oracles": "mac", "repeats": 1, "resume": tmp_path / "cells.journal"}
    first = viadom.compare(networks, timeout=Deadline(1000), progress=out_of_time_after_a_cell, **settings)
    assert first.interrupted and [cell.status for cell in first.cells] == ["consistent"]
    again = viadom.compare({"easy": QUEENS}, timeout=Deadline(0), **settings)
    assert not again.interrupted and again.cells[0].seconds == first.cells[0].seconds


@pytest.mark.parametrize("timeout", ["1", -1, float("nan")])
def test_a_bad_time_limit_is_refused(timeout):
    with pytest.raises(InputError, match="0 or more"):
        Deadline.of(timeout)
