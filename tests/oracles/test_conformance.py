"""What every back end must do."""

import itertools
import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import viadom
from tests import instances
from viadom.oracles import Answer, Deadline, Oracle, OutOfTime, Verdict, create_oracle, oracle_names
from viadom.oracles.sat.solver import SOLVERS
from viadom.testing import check_oracle

LIBRARIES = ["sat", "sat:cadical195", "sat:glucose4", "cpsat"]


class BruteForce(Oracle):
    lexicographic = True

    def search_solution_for(self, query):
        allowed = np.flatnonzero(query.domains)
        choices = [allowed[self.index.owner[allowed] == x] for x in range(len(self.index.variables))]
        for values in itertools.product(*choices):
            solution = np.array(values, np.int32)
            if not self.network.violated_by(self.index.assignment(solution)):
                return Answer.found(solution)
        return Answer.refuted()


@pytest.mark.parametrize("oracle", ["mac", "auto", "sat", "cpsat"])
def test_built_in_back_ends_conform(oracle):
    check_oracle(oracle, networks=60)


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_sat_solver_on_offer_conforms(solver):
    check_oracle(f"sat:{solver}", networks=6)


def test_a_one_method_back_end_is_found_through_its_entry_point(tmp_path, monkeypatch):
    (tmp_path / "brute_plugin.py").write_text(f"from {__name__} import BruteForce\n")
    (metadata := tmp_path / "brute_plugin-1.0.dist-info").mkdir()
    (metadata / "METADATA").write_text("Metadata-Version: 2.1\nName: brute-plugin\nVersion: 1.0\n")
    (metadata / "entry_points.txt").write_text("[viadom.oracles]\nbrute = brute_plugin:BruteForce\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert "brute" in oracle_names()
    check_oracle("brute", networks=12)


class IgnoresTheTarget(BruteForce):
    def search_solution_for(self, query):
        query.value = None
        return super().search_solution_for(query)


class TakesPreferencesAsRules(BruteForce):
    def search_solution_for(self, query):
        query.within = query.within if query.prefer is None else query.within & query.prefer
        return super().search_solution_for(query)


class NeverWidens(BruteForce):
    seen = True

    def search_solution_for(self, query):
        query.within = self.seen = query.within & self.seen
        return super().search_solution_for(query)


class KeepsTheCallersArray(BruteForce):
    last = None

    def search_solution_for(self, query):
        if self.last is None or not np.array_equal(self.last, query.within):
            self.last, self.loaded = query.within, query.within.copy()
        query.within = self.loaded
        return super().search_solution_for(query)


class ChangesTheCallersArray(BruteForce):
    def search_solution_for(self, query):
        query.within[:] = query.domains
        return super().search_solution_for(query)


class RefutesWhenLate(BruteForce):
    def search_solution_for(self, query):
        return Answer.refuted() if query.deadline.expired else super().search_solution_for(query)


class RaisesWhenLate(BruteForce):
    def search_solution_for(self, query):
        query.deadline.check()
        return super().search_solution_for(query)


class BlamesNothing(BruteForce):
    def search_solution_for(self, query):
        answer = super().search_solution_for(query)
        return Answer.refuted(np.zeros_like(query.within)) if answer.is_refuted else answer


class GivesUp(BruteForce):
    def search_solution_for(self, query):
        return Answer.unknown()


class ViewsEverything(BruteForce):
    def view(self, subinstance):
        return self


class PropagatesTooMuch(BruteForce):
    def propagate(self, within, value=None, deadline=None):
        return None


def forgets_a_constraint(network):
    return BruteForce(viadom.Network(network.domains, network.constraints[:1]))


@pytest.mark.parametrize(
    ("oracle", "complaint"),
    [
        (IgnoresTheTarget, "no solution within the domains"),
        (TakesPreferencesAsRules, "found no solution|not the first"),
        (NeverWidens, "found no solution|not the first"),
        (KeepsTheCallersArray, "no solution within the domains"),
        (ChangesTheCallersArray, "changed the caller's arrays"),
        (RefutesWhenLate, "found no solution"),
        (RaisesWhenLate, "raised OutOfTime"),
        (BlamesNothing, "does not rule out"),
        (GivesUp, "no limit was set"),
        (ViewsEverything, "one value index for each variable"),
        (PropagatesTooMuch, "lost the solution"),
        (forgets_a_constraint, "no solution within the domains"),
    ],
)
def test_a_wrong_back_end_is_caught(oracle, complaint):
    with pytest.raises(AssertionError, match=complaint):
        check_oracle(oracle)


def test_a_failure_is_cut_down_and_says_how_to_see_it_again():
    class MissesThree(BruteForce):
        def search_solution_for(self, query):
            wrong = len(self.index.variables) > 3 and query.value is not None
            return Answer.refuted() if wrong else super().search_solution_for(query)

    with pytest.raises(AssertionError, match="Constraints:\nCalls") as first:
        check_oracle(MissesThree)
    with pytest.raises(AssertionError) as again:
        eval(str(first.value).rpartition(": ")[2], {"check_oracle": check_oracle, "oracle": MissesThree})
    assert str(again.value) == str(first.value)


def test_a_wrong_name_is_not_a_failure_of_the_back_end():
    with pytest.raises(viadom.UnknownNameError, match="cpsat"):
        check_oracle("cpsta")


def parity_puzzle(size=120):
    """Each edge of a well-knit graph is counted at both ends, yet the total must be odd: too hard for any."""
    edges = [(a, (a * step + 1) % size, step) for a in range(size) for step in (1, 7, 11)]
    edges = {edge: viadom.Variable(str(edge), [0, 1]) for edge in edges if edge[0] != edge[1]}
    rules = []
    for node in range(size):
        ends = [variable for edge, variable in edges.items() if node in edge[:2]]
        rows = [row for row in itertools.product([0, 1], repeat=len(ends)) if sum(row) % 2 == (node == 0)]
        rules.append(viadom.table([end.name for end in ends], rows))
    return viadom.Network(edges.values(), rules)


@pytest.fixture
def stuck(request):
    oracle = create_oracle(parity_puzzle(), request.param)
    oracle.prepare(Deadline())
    return oracle


@pytest.mark.parametrize("stuck", LIBRARIES, indirect=True)
def test_a_hard_query_stops_at_its_limits_on_any_thread(stuck):
    within = stuck.index.mask()
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(stuck.ask, within, deadline=Deadline(0.2)).result(30).verdict is Verdict.UNKNOWN
    assert stuck.ask(within, effort=300).verdict is Verdict.UNKNOWN
    assert stuck.nodes > 0
    within[::2] = False
    assert stuck.ask(within).is_refuted


@pytest.mark.parametrize("stuck", LIBRARIES, indirect=True)
def test_ctrl_c_is_a_keyboard_interrupt_and_still_works_afterwards(stuck):
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        deadline = Deadline(30)
        threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
        with pytest.raises(KeyboardInterrupt):
            stuck.ask(stuck.index.mask(), deadline=deadline)
        assert not deadline.expired
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
            time.sleep(5)
    finally:
        signal.signal(signal.SIGINT, previous)


@pytest.mark.parametrize("name", LIBRARIES)
def test_an_oracle_can_be_dropped_straight_after_a_time_out(name):
    network = parity_puzzle(60)
    for _ in range(3):
        oracle = create_oracle(network, name)
        oracle.prepare(Deadline())
        assert oracle.ask(network.index.mask(), deadline=Deadline(0.05)).verdict is Verdict.UNKNOWN
        del oracle
    for thread in threading.enumerate():
        if thread.name == "viadom-solve":
            thread.join(30)
            assert not thread.is_alive()


class Countdown(Deadline):
    """Expires after a number of looks at it."""

    def __init__(self, looks):
        super().__init__(1000)
        self.looks = looks

    @property
    def expired(self):
        self.looks -= 1
        return self.looks < 0


def answers(oracle):
    within = oracle.index.mask()
    found = [oracle.ask(within, value, prefer=within).solution for value in range(0, len(within), 5)]
    return [None if each is None else each.tolist() for each in found], oracle.nodes


@pytest.mark.parametrize("name", LIBRARIES)
def test_set_up_in_many_slices_gives_the_same_answers_and_counts(name):
    x = [viadom.Variable(f"x{i}", range(8)) for i in range(8)]
    rules = [viadom.all_different(x), viadom.sum_of(x, range(8)) == 100, x[0] * x[1] > x[2]]
    network = viadom.Network(x, rules)
    sliced, slices = create_oracle(network, name), 0
    sliced.flattened()
    for slices in range(10_000):  # noqa: B007
        try:
            sliced.prepare(Countdown(4))
            break
        except OutOfTime:
            continue
    assert 3 < slices < 9999
    assert answers(sliced) == answers(create_oracle(network, name))


@pytest.mark.parametrize("name", LIBRARIES)
def test_preferred_values_are_taken_where_nothing_is_against_them(name):
    x = [viadom.Variable(f"x{i}", range(size)) for i, size in enumerate([2, 2, 5, 7, 8])]
    network = viadom.Network(x, [x[2] != x[3], x[3] != x[4]])
    oracle, index = create_oracle(network, name), network.index
    for values in [1, 0, 3, 6, 2], [0, 1, 4, 0, 7], [1, 1, 0, 3, 5]:
        prefer = index.mask({variable.name: [value] for variable, value in zip(x, values)})
        assert prefer[oracle.ask(index.mask(), prefer=prefer).solution].all()


@pytest.mark.parametrize(
    ("oracle", "name"), [*itertools.product(["sat", "cpsat"], ["small", "medium"]), ("sat", "big")]
)
def test_renault_closures_and_a_recorded_run(oracle, name):
    network, expected = (
        instances.network(f"renault/{name}.xml"),
        instances.expected(f"renault/{name}.expected.json"),
    )
    oracle = create_oracle(network, oracle)
    domains = viadom.enforce(network, "gic", oracle=oracle).domains
    removed = {x: sorted(set(network.domains[x]) - set(domains[x])) for x in network.variables}
    assert {x: values for x, values in removed.items() if values} == expected["gic_removes"]
    run = expected["runs"][0]
    for count, size in enumerate(run["gic_values_after_each"][:4], 1):
        closure = viadom.enforce(network, "gic", oracle=oracle, assign=dict(run["decisions"][:count]))
        assert closure.domains.size == size


@pytest.mark.parametrize("oracle", ["sat", "cpsat"])
@pytest.mark.parametrize(
    "name", ["CarSequencing-dingbas", "Cutstock-small", "Knapsack-30-100-00", "Warehouse-opl"]
)
@pytest.mark.filterwarnings("ignore:.*objective is ignored")
def test_xcsp3_closures(oracle, name):
    expected = instances.expected("xcsp3/expected.json")[f"{name}.xml.lzma"]["domains"]
    domains = viadom.enforce(instances.network(f"xcsp3/{name}.xml.lzma"), "gic", oracle=oracle).domains
    assert {variable: list(domains[variable]) for variable in expected} == expected
