from itertools import count, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import viadom
from tests import instances
from tests.brute_force import all_solutions, values_in
from tests.oracles.moody import Moody
from tests.random_networks import small_network, spare_hole, tight_network
from viadom import Variable
from viadom.oracles import Answer, OutOfTime
from viadom.oracles.mac import MacOracle

ALGORITHMS = ["gic1", "gic2", "gic3", "gic4", "generic"]
seeds = st.integers(0, 10**6)
networks = seeds.map(lambda seed: small_network(seed, variables=(3, 5), constraints=(0, 4))) | seeds.map(
    tight_network
)


@pytest.mark.parametrize("oracle", ["auto", "mac", "sat", "cpsat"])
@settings(max_examples=50)
@given(networks)
def test_gic_keeps_exactly_the_values_of_solutions(oracle, network):
    solutions = all_solutions(network)
    for algorithm in ALGORITHMS:
        closure = viadom.enforce(network, "gic", oracle=oracle, algorithm=algorithm)
        assert closure.domains == values_in(solutions, network)
        assert closure.status == ("consistent" if solutions else "inconsistent")
        assert not closure.undecided


@given(networks, st.sampled_from(ALGORITHMS))
def test_each_kept_value_has_a_witness(network, algorithm):
    closure = viadom.enforce(network, algorithm=algorithm)
    for variable, values in network.domains.items():
        for value in values:
            witness = closure.witness(variable, value)
            if value in closure.domains[variable]:
                assert witness[variable] == value
                assert network.violated_by(witness) == []
            else:
                assert witness is None
                assert value in closure.removed[variable]


@pytest.mark.parametrize("oracle", ["mac", "sat", "cpsat"])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_degenerate_networks(oracle, algorithm):
    def status(variables, constraints):
        return viadom.enforce(
            viadom.Network(variables, constraints), oracle=oracle, algorithm=algorithm
        ).status

    assert status({}, []) == status({"x": [1]}, [viadom.table(["x"], [], forbidden=True)]) == "consistent"
    assert status({}, [viadom.clause([])]) == "inconsistent"
    assert status({"x": [1, 2], "free": ["a"]}, [viadom.table(["x"], [])]) == "inconsistent"


@given(networks, st.sampled_from(ALGORITHMS))
def test_unknown_never_removes_a_value_nor_proves_one(network, algorithm):
    closure = viadom.enforce(network, oracle=Moody, algorithm=algorithm)
    for variable, viable in values_in(all_solutions(network), network).items():
        kept, undecided = set(closure.domains[variable]), set(closure.undecided.get(variable, ()))
        assert kept - undecided <= set(viable) <= kept
    assert closure.status == "incomplete" or not closure.undecided


@given(networks, st.sampled_from(["nic", "snic", "pic"]))
def test_unknown_never_removes_a_value_at_other_levels(network, level):
    moody, exact = viadom.enforce(network, level, oracle=Moody), viadom.enforce(network, level)
    assert all(set(exact.domains[x]) <= set(moody.domains[x]) for x in network.variables)
    assert moody.status == "incomplete" or moody.domains == exact.domains


@pytest.mark.parametrize("oracle", ["auto", "mac", "sat", "cpsat"])
@pytest.mark.parametrize("algorithm", ["gic4", "generic"])
def test_a_time_limit_leaves_a_sound_superset(oracle, algorithm):
    network = spare_hole(30)
    closure = viadom.enforce(network, oracle=oracle, algorithm=algorithm, timeout=0.5)
    assert all(closure.domains[x] == (0, 1) for x in network.variables if x != "spare")
    assert 1 in closure.domains["spare"]
    if closure.status != "consistent":
        assert (closure.status, closure.stopped_by) == ("incomplete", "time limit")
        assert 0 in closure.undecided["spare"]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_wherever_the_time_runs_out_the_closure_lies_between_the_proved_values_and_the_kept_ones(algorithm):
    def hurried(calls):
        class Hurried(MacOracle):
            def search_solution_for(self, query):
                if next(calls) == 0:
                    raise OutOfTime
                return super().search_solution_for(query)

        return Hurried

    stopped = 0
    for network, calls in product(map(tight_network, range(30)), range(6)):
        closure = viadom.enforce(network, oracle=hurried(count(calls, -1)), algorithm=algorithm)
        for variable, viable in values_in(all_solutions(network), network).items():
            kept = set(closure.domains[variable])
            assert kept - set(closure.undecided.get(variable, ())) <= set(viable) <= kept
        stopped += closure.stopped_by == "time limit" and bool(all_solutions(network))
    assert stopped > 20


def test_ctrl_c_returns_what_is_known():
    class Interrupted(MacOracle):
        def search_solution_for(self, query):
            if query.value is not None:
                raise KeyboardInterrupt
            return super().search_solution_for(query)

    x, y = Variable("x", range(4)), Variable("y", range(4))
    closure = viadom.enforce(viadom.Network([x, y], [x < y]), oracle=Interrupted)
    assert (closure.status, closure.stopped_by) == ("incomplete", "interrupt")
    assert closure.domains == {"x": (0, 1, 2), "y": (1, 2, 3)}
    assert closure.undecided.size == 4


class Pessimist(MacOracle):
    def search_solution_for(self, query):
        return Answer.refuted() if query.value == 3 else super().search_solution_for(query)


class Optimist(MacOracle):
    def search_solution_for(self, query):
        return Answer.found(query.domains.reshape(4, 4).argmax(axis=1) + self.index.first[:-1])


@pytest.mark.parametrize(
    ("answer", "complaint"), [(None, "answered None"), (Answer.found([1, 1]), "one value index")]
)
def test_a_malformed_answer_is_refused(answer, complaint):
    class Sloppy(viadom.Oracle):
        def search_solution_for(self, query):
            return answer

    with pytest.raises(viadom.VerificationError, match=f"Sloppy.*{complaint}"):
        viadom.solve(viadom.Network({"x": [0, 1], "y": [0, 1]}), oracle=Sloppy)


@pytest.mark.parametrize(
    ("oracle", "complaint"), [(Pessimist, "was removed, but"), (Optimist, "breaks the constraint")]
)
def test_verify_catches_a_lying_oracle(oracle, complaint):
    items = [Variable(name, range(4)) for name in "abcd"]
    network = viadom.Network(items, [viadom.all_different(items)])
    assert viadom.enforce(network, verify=True).status == "consistent"
    with pytest.raises(viadom.VerificationError, match=complaint):
        viadom.enforce(network, oracle=oracle, algorithm="gic1", verify=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"oracle": "mca"}, "Unknown oracle 'mca'. Did you mean 'mac'"),
        ({"level": "nac"}, "Unknown level 'nac'"),
        ({"level": "lnic"}, "needs a size"),
        ({"level": "mine.py:level"}, "only the command line"),
        ({"level": "nic", "algorithm": "gic4"}, "only the level gic"),
        ({"assign": {"X0": 0}}, "Did you mean 'x0'"),
        ({"assign": {"x0": 77}}, "Unknown value 77 for 'x0'"),
        ({"timeout": -1}, "0 or more"),
    ],
)
def test_bad_arguments_name_their_cause(options, message):
    with pytest.raises(viadom.InputError, match=message):
        viadom.enforce(tight_network(0), **options)


@pytest.mark.parametrize(
    ("name", "oracle"),
    [("big", "mac"), *((name, oracle) for name in ("small", "medium") for oracle in ("mac", "sat", "cpsat"))],
)
def test_the_renault_closures(name, oracle):
    network, expected = (
        instances.network(f"renault/{name}.xml"),
        instances.expected(f"renault/{name}.expected.json"),
    )
    closure = viadom.enforce(network, oracle=oracle, verify=name == "small")
    assert {x: list(values) for x, values in closure.removed.items()} == expected["gic_removes"]
    assert network.info()["values"] == expected["values"]
    assert closure.stats.oracle_calls <= 360


FEATURE_MODELS = ["berkeleydb", "busybox", "automotive01", "linux", "automotive02"]


@pytest.mark.parametrize(
    "file", ["pc-richmond.dimacs", *(f"{x}.{y}" for x in FEATURE_MODELS for y in ("dimacs", "uvl"))]
)
def test_core_and_dead_features(file):
    expected = instances.expected(f"feature-models/{file.partition('.')[0]}.expected.json")
    domains = viadom.enforce(viadom.load(instances.path(f"feature-models/{file}"))).domains
    assert len(domains) == expected["variables"]
    assert {x for x, values in domains.items() if values == (1,)} == set(expected["always"])
    assert {x for x, values in domains.items() if values == (0,)} == set(expected["never"])
