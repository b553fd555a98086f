"""Loops that are long by themselves must see the deadline. These tests count work, and time nothing."""

import itertools
import threading
from contextlib import suppress
from functools import cached_property

import pytest

import viadom
from tests.random_networks import small_network
from tests.spying import results_of
from viadom import Configurator, Network, Undecided, Variable
from viadom.diagrams import counts
from viadom.flat.lowering import Flattening, flatten
from viadom.interactive import workspace
from viadom.runtime.deadline import Deadline, OutOfTime
from viadom.runtime.watchdog import watched

X, Y = Variable("x", range(3)), Variable("y", range(3))


def endless():
    for _ in itertools.count():
        try:
            sum(range(100))
        except Exception:
            continue


def test_a_level_that_never_yields_again_is_stopped_and_keeps_what_it_has_done():
    def silent(network):
        yield network, network.variables
        endless()

    closure = viadom.enforce(Network([X, Y], [X < Y]), silent, timeout=0.1)
    assert (closure.status, closure.stopped_by) == ("incomplete", "time limit")
    assert {0, 1} <= set(closure.domains["x"])


def test_a_level_that_never_returns_is_stopped_on_any_thread():
    found = []
    thread = threading.Thread(
        target=lambda: found.append(Configurator(Network([X, Y], [X < Y]), lambda _: endless(), timeout=0.1)),
        daemon=True,
    )
    thread.start()
    thread.join(60)
    assert found and found[0].undecided


def test_work_that_is_kept_for_later_is_finished_first():
    class Slow:
        @cached_property
        def value(self):
            threading.Event().wait(0.5)
            return 1

    slow = Slow()
    with pytest.raises(OutOfTime):
        watched(lambda: slow.value and endless(), Deadline(0))
    assert vars(slow) == {"value": 1}


def test_short_work_is_never_stopped():
    assert [watched(lambda: 1, Deadline(0)) for _ in range(20_000)] == [1] * 20_000


def test_a_sample_of_many_free_options_sees_the_deadline(monkeypatch):
    shop = Configurator(Network({f"o{number}": (0, 1) for number in range(300)}))
    shop.count()
    weighed = results_of(monkeypatch, counts._Moduli, "whole")
    monkeypatch.setattr(Deadline, "expired", property(lambda _: len(weighed) >= 10))
    with pytest.raises(Undecided):
        shop.sample(1)
    assert len(weighed) == 10


def test_known_solutions_are_tried_on_a_new_constraint_only_while_there_is_time(monkeypatch):
    wide = Variable("wide", range(200))
    shop = Configurator(Network([X, wide], [wide != X]), oracle="sat")
    tried = results_of(monkeypatch, workspace, "satisfies")
    monkeypatch.setattr(Deadline, "expired", property(lambda _: len(tried) >= 10))
    shop.post(wide > X)
    assert len(tried) == 10 and shop.undecided


class Brief(Deadline):
    """It comes after so many looks."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    def check(self):
        self.looks -= 1
        if self.looks < 0:
            raise OutOfTime


def test_the_lowering_of_a_long_budget_goes_on_after_a_time_limit():
    free = Network({f"o{number}": (0, 1) for number in range(100)})
    network = free.with_prices({name: {1: 3} for name in free.variables}).with_budget(10)
    flattening, flat, tries = Flattening(network), None, 0
    while flat is None and tries < 100:
        tries += 1
        with suppress(OutOfTime):
            flat = flattening.finish(Brief(30))
    assert 5 < tries < 100
    assert [(len(each.scope), each.high) for each in flat.sums] == [(100, 10)]


@pytest.mark.parametrize("seed", range(40))
def test_a_lowering_that_was_cut_short_ends_as_one_that_was_not(seed):
    flattening, flat, looks = Flattening(small_network(seed)), None, 0
    while flat is None:
        looks += 1
        with suppress(OutOfTime):
            flat = flattening.finish(Brief(looks))
    assert repr(flat) == repr(flatten(small_network(seed)))
