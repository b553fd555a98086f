import dataclasses
from itertools import permutations

import pytest

import viadom
from tests.brute_force import all_solutions, values_in
from tests.definitions import literal_closure
from tests.random_networks import KINDS, small_network
from viadom import Variable
from viadom.flat import arithmetic, logic
from viadom.flat.lowering import flatten
from viadom.models.expressions import Predicate
from viadom.models.index import Domains
from viadom.oracles import create_oracle


@pytest.fixture(params=["tabulated", "decomposed", "in digits"])
def rewriting(request, monkeypatch):
    """Small networks are always tabulated, unless the thresholds are lowered."""
    if request.param != "tabulated":
        monkeypatch.setattr(logic, "_GRID_CELLS", 1)
        monkeypatch.setattr(logic, "_TABLE_BITS", 0)
    if request.param == "in digits":
        monkeypatch.setattr(arithmetic, "_CHOICE_BITS", 0)
        monkeypatch.setattr(logic, "HELPER_VALUES", 4)
        monkeypatch.setattr(logic, "_DIGIT_BASE", 4)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_constraint_accepts_exactly_what_the_evaluator_accepts(kind, rewriting):
    for seed in range(60 if kind in ("condition", "reified") else 15):
        network = small_network(seed, kinds=[kind], variables=(3, 4), constraints=(1, 1), largest_domain=3)
        oracle, index = create_oracle(network, "mac"), network.index
        for assignment in all_solutions(viadom.Network(network.domains)):
            answer = oracle.ask(index.mask({x: [a] for x, a in assignment.items()}))
            assert answer.is_refuted == bool(network.violated_by(assignment)), (seed, assignment)


@pytest.mark.parametrize("oracle", ["mac", "sat", "cpsat"])
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_constraint_has_the_closure_of_brute_force(kind, oracle, rewriting):
    for seed in range(100, 104):
        network = small_network(seed, kinds=[kind], variables=(3, 4), constraints=(1, 1))
        assert viadom.enforce(network, oracle=oracle).domains == values_in(all_solutions(network), network), (
            seed
        )


def test_propagation_is_gac_wherever_it_claims_to_be():
    claims = 0
    for seed in range(1500):
        network = small_network(seed, variables=(3, 4), constraints=(1, 1))
        oracle, index = create_oracle(network, "mac"), network.index
        if oracle.shared_propagator().is_exact(network.constraints[0]):
            claims += 1
            domains = {x: values[seed % 2 :] or values for x, values in network.domains.items()}
            left = oracle.propagate(index.mask(domains))
            left = Domains(index, ~index.mask() if left is None else left)
            assert left == literal_closure(network, "ac", domains), seed
    assert claims > 500


def test_an_expression_over_large_domains_stays_small():
    x, y, z = (Variable(name, range(2, 3000)) for name in "xyz")
    network = viadom.Network([x, y, z], [x * y == 1009 * 2003, x < y, z == (x * y) % 1000 + y // x])
    assert sum(table.cells.shape[1] for table in flatten(network).tables) < 200_000
    assert viadom.solve(network, oracle="mac").solution == {"x": 1009, "y": 2003, "z": 28}


def test_sums_and_all_different_are_never_tables():
    items = [Variable(f"x{i}", range(4)) for i in range(3)]
    flat = flatten(viadom.Network(items, [sum(items) == 4, viadom.all_different(items)]))
    assert (len(flat.tables), len(flat.sums), len(flat.distincts)) == (0, 1, 1)


def test_an_overflow_is_refused_and_not_wrapped():
    x = Variable("x", range(100))
    with pytest.raises(viadom.ModelError, match=r"x \*\* x.*2\*\*52"):
        viadom.enforce(viadom.Network([x], [x**x > 0]))


@pytest.mark.parametrize(
    "members", [range(2, 2**63), range(-(10**18), 10**18, 2), range(10**18, 1, -1), range(0)]
)
def test_a_vast_range_holds_no_string_and_is_not_listed(members):
    m = Variable("m", [1, 2, "none"])
    for condition in (m.is_in(members), ~m.is_in(members)):
        network = viadom.Network([m], [condition])
        assert viadom.enforce(network).domains == values_in(all_solutions(network), network)


@pytest.mark.parametrize("oracle", ["mac", "sat", "cpsat"])
def test_numbers_beyond_32_bits(oracle):
    """OR-Tools itself refutes viable values here."""
    big = 10**10
    domains = {"a": (0, 2, 4), "b": (3, big - 2, big + 3), "c": (-2, -1, big), "s": (2, 0, "text")}
    a, b, c, s = map(Variable, domains)
    picked = [
        viadom.if_then_else(viadom.all_different([a, b, c]), b, 2),
        viadom.if_then_else(a <= a, s, c),
        c,
    ]
    network = viadom.Network(domains, [viadom.all_different(picked)])
    assert viadom.enforce(network, oracle=oracle).domains == values_in(all_solutions(network), network)


def _renamed(operand, names):
    if isinstance(operand, Variable):
        return Variable(names[operand.name])
    if isinstance(operand, viadom.Expression):
        return viadom.Expression(operand.operator, _renamed(operand.operands, names))
    return tuple(_renamed(item, names) for item in operand) if type(operand) is tuple else operand


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "clause"])
def test_a_constraint_stated_again_on_other_variables_means_the_same(kind, rewriting):
    """The twins are declared in the opposite order, so the copy cannot rely on that of the originals."""
    for seed in range(8):
        network = small_network(seed, kinds=[kind], variables=(3, 4), constraints=(1, 1), largest_domain=3)
        [original], names = network.constraints, {x: f"{x}'" for x in reversed(network.variables)}
        if isinstance(original, Predicate):
            twin = _renamed(original.expression, names)
        else:
            twin = dataclasses.replace(original, columns=tuple(map(names.get, original.columns)))
        both = viadom.Network(
            {**network.domains, **{names[x]: network.domains[x] for x in names}}, [original, twin]
        )
        alone = both.induced(names.values())
        view, exact = create_oracle(both, "mac").view(alone), flatten(both).exact
        assert exact[0] == exact[1]
        for assignment in all_solutions(viadom.Network(alone.domains)) if alone.constraints else ():
            answer = view.ask(both.index.mask({x: [a] for x, a in assignment.items()}))
            assert answer.is_refuted == bool(alone.violated_by(assignment)), (seed, assignment)


def test_constraints_that_differ_only_slightly_are_not_taken_for_copies():
    x, y, z = (Variable(name, range(4)) for name in "xyz")
    w = Variable("w", [0, 2, 1, 3])
    alike = [x + 1 < y, y + 1 < x, x + 2 < y, x + 1 <= y, x + 1 < w, x + 1 < x, x + y < z, x + y < x]
    for pair in permutations(alike, 2):
        network = viadom.Network([x, y, z, w], pair)
        assert viadom.enforce(network, oracle="mac").domains == values_in(all_solutions(network), network), (
            pair
        )
