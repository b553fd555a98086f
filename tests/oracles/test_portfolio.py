import threading

import pytest

import viadom
from viadom import generators
from viadom.oracles import Answer, Deadline, OutOfTime, Query, create_oracle
from viadom.oracles.portfolio import Entrant, Portfolio

ENDLESS = generators.pigeonhole(20)


class Scripted(viadom.Oracle):
    def __init__(self, act):
        super().__init__(ENDLESS)
        self.act = act

    def search_solution_for(self, query):
        return self.act(query)


def _race(portfolio, members, *entrants, deadline=None):
    query = Query(ENDLESS.index.mask(), deadline=deadline or Deadline())
    return portfolio.race(query, members.get, entrants or list(map(Entrant, members)))


def _wait_for_the_other_threads():
    for thread in threading.enumerate():
        if thread.name in ("viadom-race", "viadom-solve"):
            thread.join(60)
            assert not thread.is_alive()


def _refute_soon(query):
    threading.Event().wait(0.1)
    return Answer.refuted()


@pytest.mark.parametrize("host", ["quick", "slow"])
@pytest.mark.parametrize("name", ["mac", "sat", "sat:cadical195", "cpsat"])
def test_the_first_answer_stops_an_endless_search_and_leaves_its_oracle_usable(name, host):
    slow = create_oracle(ENDLESS, name)
    slow.prepare(Deadline())
    result = _race(Portfolio(host), {"slow": slow, "quick": Scripted(_refute_soon)})
    assert result.winner == "quick" and result.answer.is_refuted
    _wait_for_the_other_threads()
    homeless = {variable: [0] for variable in ENDLESS.variables}
    assert slow.ask(ENDLESS.index.mask(homeless)).is_refuted


def test_a_race_that_nobody_wins_ends_with_its_deadline():
    members = {name: create_oracle(ENDLESS, name) for name in ("mac", "sat")}
    with pytest.raises(OutOfTime):
        _race(Portfolio("mac"), members, deadline=Deadline(0.1))
    _wait_for_the_other_threads()


def test_a_late_entrant_is_not_built_for_a_race_that_is_over():
    members = {"quick": Scripted(_refute_soon)}
    result = _race(Portfolio("quick"), members, Entrant("quick"), Entrant("absent", delay=3600))
    _wait_for_the_other_threads()
    assert list(result.seconds) == ["quick"]


def test_a_part_timer_gets_spells_that_grow():
    spells = []

    def needs_a_long_spell(query):
        spells.append(query.deadline.remaining)
        return Answer.refuted() if spells[-1] > 0.05 else Answer.unknown()

    members = {"mac": create_oracle(ENDLESS, "mac"), "third": Scripted(needs_a_long_spell)}
    result = _race(Portfolio("mac"), members, Entrant("mac"), Entrant("third", 0.02, part_time=True))
    assert result.winner == "third" and len(spells) >= 3


def test_a_loser_keeps_its_own_copy_of_the_query_and_its_late_failure_is_not_lost():
    started, go_on, seen = threading.Event(), threading.Event(), []

    def fail_late(query):
        started.set()
        go_on.wait(60)
        seen.append(query.within.all())
        raise MemoryError

    members = {
        "host": Scripted(lambda _: started.wait(60) and Answer.refuted()),
        "loser": Scripted(fail_late),
    }
    portfolio, query = Portfolio("host"), Query(ENDLESS.index.mask())
    assert portfolio.race(query, members.get, list(map(Entrant, members))).winner == "host"
    assert not portfolio.is_free("loser")
    query.within[:] = False
    go_on.set()
    _wait_for_the_other_threads()
    assert seen == [True] and not portfolio.is_free("loser")
    with pytest.raises(MemoryError):
        _race(portfolio, members)


def test_an_interrupt_stops_every_entrant():
    def interrupted(query):
        threading.Event().wait(0.1)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        _race(Portfolio("host"), {"host": Scripted(interrupted), "sat": create_oracle(ENDLESS, "sat")})
    _wait_for_the_other_threads()
