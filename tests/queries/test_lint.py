"""Every kind of finding, against its definition on all the assignments."""

import random
from itertools import count

import pytest

import viadom
from tests import instances
from tests.brute_force import all_solutions, values_in
from tests.random_catalogues import random_catalogue
from viadom import Network, Variable, generators
from viadom.models.evaluation import satisfies
from viadom.models.features import features_in, tree_constraints
from viadom.oracles import Answer, MacOracle
from viadom.queries.lint import redundancy
from viadom.queries.lint.lookalikes import near_duplicates
from viadom.runtime import deadline
from viadom.testing._random_networks import small_network


def facts(findings):
    return {(each.kind, each.constraint or (each.variable, each.value)) for each in findings}


def expected(network, features=(), exempt=()):
    """All but the spellings and the defaults."""
    solutions = all_solutions(network)
    if not solutions:
        return {("dead", (None, None))}
    found = set()
    for name, left in values_in(solutions, network).items():
        gone = set(network.domains[name]).difference(left)
        found |= {("dead", (name, value)) for value in gone if name not in features or value == 1}
        if gone and len(left) == 1 and (name not in features or left == (1,)):
            found.add(("fixed", (name, left[0])))
    for parent in features_in(network.features) if network.features else ():
        with_parent = [each for each in solutions if each[parent.name]]
        free = [each for each in parent.groups if each.kind == "optional" or len(each.features) > 1]
        for child in (each for group in free if group.kind != "mandatory" for each in group.features):
            if with_parent and all(each[child.name] for each in with_parent):
                found.add(("false-optional", (child.name, 1)))
    for constraint in network.constraints:
        if constraint.name not in exempt:
            others = [each for each in network.constraints if each is not constraint]
            if len(all_solutions(Network(network.domains, others))) == len(solutions):
                found.add(("redundant", constraint))
    return found


def holds(finding, network, constraints):
    """Whether these constraints alone make the finding true."""
    parents = {
        child.name: parent.name
        for parent in (features_in(network.features) if network.features else ())
        for group in parent.groups
        for child in group.features
    }
    name, value = finding.variable, finding.value
    claim = {
        "dead": lambda product: name is not None and product[name] != value,
        "fixed": lambda product: product[name] == value,
        "false-optional": lambda product: product[name] or not product[parents[name]],
        "redundant": lambda product: satisfies(product, finding.constraint),
        "default": lambda product: not set(finding.defaults) <= product.items(),
    }[finding.kind]
    return all(map(claim, all_solutions(Network(network.domains, constraints))))


def check_reasons(findings, network):
    for finding in findings:
        if finding.because is None:
            assert any(word in repr(finding.constraint) for word in ("regular", "circuit", "mdd"))
        elif finding.kind != "spelling":
            assert finding.constraint not in finding.because
            assert holds(finding, network, finding.because)
            for needed in finding.because:
                assert not holds(finding, network, [each for each in finding.because if each is not needed])


pytestmark = pytest.mark.filterwarnings("ignore::viadom.ViadomWarning")


@pytest.mark.parametrize(("oracle", "seeds"), [("auto", range(150)), ("sat", range(150, 180))])
def test_it_agrees_with_brute_force_on_networks(oracle, seeds):
    for seed in seeds:
        network = small_network(seed, variables=(3, 4), constraints=(1, 4))
        findings = viadom.lint(network, oracle=oracle)
        assert (facts(findings), findings.undecided) == (expected(network), {}), seed
        check_reasons(findings, network)


@pytest.mark.parametrize("kind", ["regular", "circuit", "clause"])
def test_each_of_two_equal_constraints_is_redundant(kind):
    tried = 0
    for seed in range(25):
        network = small_network(seed, kinds=[kind], variables=(3, 4), constraints=(1, 2))
        network = network.with_constraints([network.constraints[0].named("again")])
        if all_solutions(network):
            tried += 1
            assert facts(viadom.lint(network)) == expected(network) > {("redundant", network.constraints[0])}
    assert tried > 1


def test_it_agrees_with_brute_force_on_catalogues(tmp_path):
    kinds = set()
    for seed in range(80):
        network = viadom.load(random_catalogue(seed, tmp_path / str(seed)))
        findings = viadom.lint(network, ignore="assumed")
        priced = {table.name for table in network.prices.tables if table.name} if network.prices else ()
        others = [each for each in findings if each.kind != "default"]
        assert facts(others) == expected(network, exempt=priced), seed
        check_reasons(findings, network)
        defaults = {(each.name, each.default) for each in network.options if each.default is not None}
        blamed = {(each.variable, each.value) for each in findings if each.kind == "default"}
        if solutions := all_solutions(network):
            assert bool(blamed) != any(defaults <= each.items() for each in solutions)
            assert any(defaults - blamed <= each.items() for each in solutions)
        kinds |= {each.kind for each in findings}
    assert kinds == {"dead", "fixed", "redundant", "default"}


def random_feature_model(seed):
    rng, tree = random.Random(seed), generators.feature_model(8, seed=seed)
    features = [tree[each.name] for each in features_in(tree.features)]
    pairs = [rng.sample(features, 2) for _ in range(rng.randint(1, 4))]
    return tree.with_constraints([viadom.clause([~a, rng.choice([b, b, ~b])]) for a, b in pairs])


def test_it_agrees_with_brute_force_on_feature_models(monkeypatch, tmp_path):
    monkeypatch.setattr(redundancy, "_CLAUSES_AT_ONCE", 3)
    kinds = set()
    for seed in range(30):
        network = random_feature_model(seed)
        findings = viadom.lint(network)
        tree = {each.name for each in tree_constraints(network.features)}
        assert facts(findings) == expected(network, network.variables, tree), seed
        check_reasons(findings, network)
        kinds |= {each.kind for each in findings}
        if seed < 5:
            viadom.save(network, tmp_path / "model.cnf")
            clauses = viadom.load(tmp_path / "model.cnf")
            assert facts(viadom.lint(clauses)) == expected(clauses, clauses.variables)
    assert kinds == {"dead", "fixed", "false-optional", "redundant"}


def check_partial(findings, whole):
    assert facts(findings) <= facts(whole)
    for kind in viadom.Finding.KINDS:
        missing = sum(each[0] == kind for each in facts(whole) - facts(findings))
        assert missing <= findings.undecided.get(kind, 0)


def test_wherever_the_time_runs_out_each_finding_is_true_and_the_rest_is_undecided(monkeypatch):
    network = next(each for each in map(random_feature_model, count()) if len(facts(viadom.lint(each))) > 6)
    whole, sizes = viadom.lint(network), set()
    for ticks in range(0, 2000, 3):
        monkeypatch.setattr(deadline, "monotonic", count().__next__)
        findings = viadom.lint(network, oracle="mac", timeout=ticks)
        monkeypatch.undo()
        check_partial(findings, whole)
        check_reasons([each for each in findings if each.because is not None], network)
        assert findings.undecided.get("reasons", 0) == sum(each.because is None for each in findings)
        sizes.add(len(findings))
        if findings == whole:
            break
    assert findings == whole and len(sizes) > 2


def test_an_oracle_that_gives_up_causes_no_false_finding(tmp_path):
    rng = random.Random(0)

    class Fickle(viadom.Oracle):
        def search_solution_for(self, query):
            return Answer.unknown() if rng.random() < 0.3 else MacOracle(self.network).ask(query.domains)

    catalogues = [viadom.load(random_catalogue(seed, tmp_path / str(seed))) for seed in range(8)]
    for network in filter(all_solutions, [*map(random_feature_model, range(6)), *catalogues]):
        check_partial(
            viadom.lint(network, oracle=Fickle, ignore="default"), viadom.lint(network, ignore="default")
        )


def test_kinds_can_be_ignored():
    network = random_feature_model(3)
    whole = facts(viadom.lint(network))
    for kind in viadom.Finding.KINDS:
        assert facts(viadom.lint(network, ignore=kind)) == {each for each in whole if each[0] != kind}
    with pytest.raises(viadom.UnknownNameError, match="Did you mean 'redundant'"):
        viadom.lint(network, ignore=["redundent"])


def test_a_budget_kills_values_and_is_never_redundant():
    size = Variable("size", ["S", "L"])
    network = Network([size]).with_prices({"size": {"L": 20}})
    assert not viadom.lint(network.with_budget(100))
    dead, _ = viadom.lint(network.with_budget(10))
    assert str(dead) == "No product has size = L, because of: a budget of 10"


def test_only_the_first_of_many_fixed_variables_get_a_reason_unless_all_are_asked_for():
    switches = [Variable(f"s{number}", ["on", "off"]) for number in range(25)]
    network = Network(switches, [each == "on" for each in switches])
    assert [bool(each.because) for each in viadom.lint(network)] == [True] * 45 + [False] * 5
    assert all(each.because for each in viadom.lint(network, all_reasons=True))


@pytest.mark.parametrize(
    "pair",
    [
        *[("diesel", "diesel."), ("sky blue", "Sky-Blue"), ("skyblue", "sky blue"), ("coupé", "coupe")],
        *[(26, "26.0"), ("27.5", "27,50"), (8, "8"), ("16 GB", "16gb"), ("light grey", "light gray")],
        *[("aluminium", "aluminum"), ("diesel", "deisel"), ("carbon", "carban"), ("pannier", "panniers")],
    ],
)
def test_near_duplicates_are_found_in_either_order(pair):
    for first, second in (pair, pair[::-1]):
        assert list(near_duplicates([first, "other", second], typos=True)) == [(second, first)]


def test_values_that_only_look_alike_are_left_alone():
    values = [
        "S",
        "M",
        "XL",
        "XXL",
        "A",
        "A+",
        "A++",
        "A-",
        "27.5",
        275,
        "2.75",
        -5,
        5,
        "<5",
        "007",
        7,
        "1-2",
        12,
    ]
    values += ["model A", "model B", "typeA", "typeB", "lower", "tower", "mini", "midi", "v1", "v2", "-", "."]
    values += ["1,000", 1, "C", "C#", "engine 100", "engine 1000", "小", "大", "が", "か", "ดี", "ดู"]
    assert not list(near_duplicates(values, typos=True))


def test_automotive01_has_its_published_core_and_dead_features():
    findings = viadom.lint(instances.network("feature-models/automotive01.uvl"))
    known = instances.expected("feature-models/automotive01.expected.json")
    core, dead = (
        sorted(each.variable for each in findings if each.kind == kind) for kind in ("fixed", "dead")
    )
    assert (core, dead) == (sorted(known["always"]), sorted(known["never"]))
    assert (len(core), len(dead), findings.undecided) == (100, 195, {})
    assert all(each.because for each in findings if each.kind == "dead")
