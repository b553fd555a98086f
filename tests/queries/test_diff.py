"""`viadom.diff`, against brute force, published counts and conversions."""

import dataclasses
import io
import json
import pickle
import random
import warnings
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest

import viadom
from tests import instances
from tests.brute_force import all_solutions
from tests.random_catalogues import random_catalogue
from tests.random_networks import KINDS, small_network, spare_hole
from tests.versions import Truth, common_variables, dimacs_pair, edited_pair, respelt
from viadom import Configurator, Network, Renaming, Variable, diff
from viadom.consistency.run import Run
from viadom.diagrams import memory
from viadom.models.network import clause_list_of, with_auxiliary
from viadom.queries.diff import comparison, search

BICYCLES = Path(__file__).parents[2] / "examples" / "bicycles"
pytestmark = pytest.mark.filterwarnings("ignore::viadom.ViadomWarning")


def read(text):
    return viadom.load(io.BytesIO(text.encode()))


def converted(network, format, folder):
    path = folder / f"{format}{'.xlsx' * (format == 'xlsx')}"
    viadom.save(network, path, format, overwrite=True)
    return viadom.load(path)


def check_dimacs_pair(seed):
    old, new = map(read, dimacs_pair(seed))
    change = diff(old, new)
    Truth(old, new, [name for name in "abcd" if name in old or name in new]).check(change)
    return change.kind


def check_edited_pair(seed, **options):
    old, new = edited_pair(seed)
    change = diff(old, new, **options)
    Truth(old, new, common_variables(old, new)).check(change)
    return change.kind


# Against brute force


def test_it_equals_brute_force_on_edited_networks_with_prices_budgets_and_auxiliary_variables(taken):
    assert len({check_edited_pair(seed) for seed in range(70)}) == 4
    assert min(taken[name] for name in ("price cut", "equal price lists", "refinement")) > 0


def test_it_equals_brute_force_on_dimacs_files_with_unnamed_variables(taken):
    assert len({check_dimacs_pair(seed) for seed in range(70)}) == 4
    names = "implied by propagation", "cleared by twins", "misleading twin", "refinement"
    assert min(taken[name] for name in names) > 0


def test_statements_that_only_look_alike_do_not_cancel():
    plain = Network({"x": [0, 1, 2], "h": [0, 1]})
    allowed = viadom.table(["x"], [(1,)])
    not_0, just_1 = (viadom.clause([each]) for each in (plain["x"] != 0, plain["x"] == 1))
    helped = with_auxiliary(plain, ["h"])
    pairs = [
        (plain.with_constraints([allowed]), plain.with_constraints([~allowed])),
        (plain.with_constraints([not_0]), plain.with_constraints([just_1])),
        [plain.with_prices([viadom.CostTable("x", {1: 5}, default)]) for default in (0, 1)],
        [helped.with_prices({"h": costs}) for costs in ({0: 1, 1: 2}, {0: 9, 1: 1})],
        [plain.with_prices({"x": {1: cost, 2: 9 - cost}}).with_budget(5) for cost in (1, 8)],
    ]
    for old, new in pairs:
        Truth(old, new, common_variables(old, new)).check(diff(old, new))


def test_wrong_twins_change_no_answer(monkeypatch):
    rng = random.Random(0)

    def pair_at_random(old, new, deadline):
        theirs = rng.sample(list(new.ignored), len(new.ignored))
        pairs = list(zip(old.ignored, theirs))
        old.ignored = dict.fromkeys(old.ignored) | dict(pairs)
        new.ignored = dict.fromkeys(new.ignored) | {b: a for a, b in pairs}

    monkeypatch.setattr(comparison, "pair_by_structure", pair_at_random)
    assert len({check_dimacs_pair(seed) for seed in range(100, 140)}) == 4


def test_counts_give_the_verdict_and_the_examples_where_the_search_gives_up(monkeypatch):
    def give_up(_):
        raise viadom.Undecided

    monkeypatch.setattr(search.Search, "product", give_up)
    assert len({check_edited_pair(seed) for seed in range(200, 225)}) == 4


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_constraint_can_be_the_one_that_changes(kind):
    new = small_network(1, kinds=[kind], variables=(3, 3), constraints=(1, 1), largest_domain=3)
    old = Network(new.domains)
    Truth(old, new, old.variables).check(diff(old, new, oracle="sat" if len(kind) % 2 else "mac"))


@pytest.mark.parametrize("concrete", [False, True])
def test_it_equals_brute_force_on_feature_models(concrete):
    def model(rng):
        lines = ["features", "\tRoot"]
        for parent, children in (("P", "abc"), ("Q", "de")):
            lines += [f"\t\t{rng.choice(['optional', 'optional', 'mandatory'])}"]
            lines += [f"\t\t\t{parent}{rng.choice(['', '', '2'])} {{abstract}}"]
            lines += [f"\t\t\t\t{rng.choice(['or', 'or', 'alternative', 'optional'])}"]
            lines += [f"\t\t\t\t\t{name}" for name in children if name in "ad" or rng.random() < 0.8]
        return read("\n".join([*lines, "constraints", rng.choice(["\ta => d", "\t!a | d", "\ta | d"])]))

    for seed in range(10):
        rng = random.Random(seed)
        old, new = model(rng), model(rng)
        names = {*old.concrete, *new.concrete} if concrete else {*old.variables, *new.variables}
        change = diff(old, new, over=names if concrete else None)
        Truth(old, new, sorted(names)).check(change)
        assert set(change.added) == names - set(old.variables) and change.left_out == ()


def test_confirmed_renamings_give_the_answers_of_the_same_pair_without_them():
    for seed in range(10):
        old, new = edited_pair(seed, kinds=["table"])
        plain = diff(old, new)
        other, names, values = respelt(new, random.Random(seed))
        renamed = {name: names[name] for name in old.variables if name in new}
        for name in common_variables(old, new):
            renamed |= {
                (names[name], was): now for was, now in values[name].items() if was in old.domains[name]
            }
        change = diff(old, other, renamed=renamed)
        assert (change.kind, change.lost_count, change.gained_count) == (
            plain.kind,
            plain.lost_count,
            plain.gained_count,
        )
        assert [each and each.amount for each in (change.rise, change.fall)] == [
            each and each.amount for each in (plain.rise, plain.fall)
        ]


def test_a_model_against_the_dimacs_of_another_version(tmp_path):
    kinds = set()
    for seed in range(20):
        rng = random.Random(seed)
        old, new = (
            Network(
                {"x": rng.sample("pqr", rng.choice([2, 3, 3])), "y": ["p", "q"]},
                [viadom.table("xy", [(rng.choice("pqr"), rng.choice("pq"))], forbidden=True)],
            )
            for _ in range(2)
        )
        truth = Truth(old, new, "xy")
        spelt = converted(new, "dimacs", tmp_path)
        there, back = diff(old, spelt), diff(spelt, old)
        assert (there.lost_count, there.gained_count) == (len(truth.lost), len(truth.gained))
        assert (back.gained_count, back.lost_count) == (len(truth.lost), len(truth.gained))
        assert (there.lost is None, there.gained is None) == (not truth.lost, not truth.gained)
        assert there.died == back.revived == diff(old, new).died
        kinds.add(there.kind)
    assert len(kinds) == 4


def test_a_value_dies_in_the_boolean_that_stands_for_it():
    old, new = Network({"x": ["p", "q"]}), read("c 1 x=p\nc 2 x=q\np cnf 2 2\n1 0\n-2 0\n")
    assert diff(old, new).died == diff(new, old).revived == {"x": ("q",)}


def test_booleans_that_allow_two_values_at_once_have_gained_a_product():
    change = diff(Network({"x": ["p", "q"]}), read("c 1 x=p\nc 2 x=q\np cnf 2 1\n1 2 0\n"))
    assert (change.kind, change.gained, change.gained_count) == ("generalisation", {"x=p": 1, "x=q": 1}, 1)
    assert change.gained_because.lack == "needs exactly one value for 'x'"


def test_orders_equal_brute_force():
    verdicts = Counter()
    for seed in range(300, 345):
        old, new = edited_pair(seed)
        if old.auxiliary or new.auxiliary:
            continue
        rng = random.Random(seed)
        orders = [
            {
                name: rng.choice(old.domains[name])
                for name in rng.sample(old.variables, min(size, len(old.variables)))
            }
            for size in (1, 1, 2, 2, 3, 9)
        ]
        solutions = {each: all_solutions(each) for each in (old, new)}
        for order, found in zip(orders, diff(old, new, orders=orders, count=False).orders, strict=True):
            was, now = (
                min(
                    (
                        each.prices.price_of(x) if each.prices else 0
                        for x in listed
                        if order.items() <= x.items()
                    ),
                    default=None,
                )
                for each, listed in solutions.items()
            )
            expected = "same" if was == now else "broken" if now is None else "repriced"
            assert found.verdict == ("never possible" if was is None else expected)
            assert not old.prices or was is None or (found.old_price, found.new_price) == (was, now)
            if found.verdict == "broken":
                assert not any(found.because.values.items() <= x.items() for x in solutions[new])
            verdicts[found.verdict] += 1
    assert len(verdicts) == 4


def test_a_saved_configuration_keeps_its_exclusions_and_its_budget(tmp_path):
    old = Network({"top": ["oak", "ash", "elm"]}).with_prices({"top": {"oak": 10, "ash": 20, "elm": 30}})
    desk = Configurator(old)
    desk.exclude("top", "oak")
    desk.save(tmp_path / "1.json")
    desk.decide(viadom.Decision.budget(25))
    desk.save(tmp_path / "2.json")
    new = Network({"wood": ["oak", "ash", "elm"]}).with_prices({"wood": {"oak": 10, "ash": 40, "elm": 30}})
    first, second = diff(old, new, orders=tmp_path, renamed={"top": "wood"}).orders
    assert (first.verdict, first.old_price, first.new_price) == ("repriced", 20, 30)
    assert second.verdict == "broken" and "top != oak" in map(str, second.because.constraints)


# Real models, and conversions


@pytest.mark.parametrize("number", range(4))
def test_successive_versions_give_the_expected_results(number):
    expected = instances.expected("versions/expected.json")[number]
    old, new = (instances.network(f"versions/{expected[key]}") for key in ("old", "new"))
    change = diff(old, new)
    found = change.as_dict() | {"added": sorted(change.added), "removed": sorted(change.removed)}
    found["newly_dead"] = sorted(name for name, values in change.died.items() if 1 in values)
    assert all(found[key] == expected[key] for key in expected.keys() - {"old", "new"})
    for product, own, other in ((change.lost, old, new), (change.gained, new, old)):
        if product is not None:
            assert not own.violated_by(product)
            has_a_stranger = any(value and name not in other for name, value in product.items())
            assert has_a_stranger or other.violated_by(
                {name: product.get(name, 0) for name in other.variables}
            )


@pytest.mark.parametrize(
    "format", [*viadom.formats.format_names(writable=True), *viadom.formats.CATALOGUE_FORMATS]
)
def test_a_model_against_its_own_conversion_is_a_refactoring(format, tmp_path):
    features = read(
        "features\n\tShop\n\t\toptional\n\t\t\tInteger Seats\n\t\t[1..2]\n\t\t\ta\n\t\t\tb\n\t\t\tc {abstract}\n"
        "constraints\n\tSeats >= 0\n\tSeats <= 3\n\ta => Seats > 1\n"
    )
    spelt = Network({"size": ["2.0", "7", " wide ", "007"], "only": [1]})
    models = [features, spelt, viadom.load(BICYCLES), read(dimacs_pair(5)[0])]
    models += [read("p cnf 3 2\n1 2 0\n-1 3 0\n"), viadom.generators.feature_model(12)]
    models += [edited_pair(seed)[0] for seed in range({"xlsx": 0, "csv": 2}.get(format, 6))]
    written = 0
    for model in models:
        try:
            copy = converted(model, format, tmp_path)
        except viadom.FormatError:
            continue
        written += 1
        change = diff(model, copy) if written % 2 else diff(copy, model)
        assert (change.kind, change.lost_count, change.gained_count) == ("refactoring", 0, 0), model
        assert not (change.added or change.removed or change.rise or change.fall or change.undecided)
    assert written >= (2 if format == "uvl" else 5)


def test_a_catalogue_keeps_its_prices_through_a_conversion(tmp_path):
    for seed in range(3):
        folder = tmp_path / f"catalogue {seed}"
        random_catalogue(seed, folder)
        old = viadom.load(folder)
        change = diff(old, converted(old, "xcsp3", tmp_path))
        assert (change.kind, change.prices) == ("refactoring", "same")


def test_a_real_model_equals_its_encoding_with_few_refinements_and_no_count(taken, tmp_path):
    model = instances.network("feature-models/busybox.uvl")
    change = diff(model, converted(model, "dimacs", tmp_path))
    assert change.kind == "refactoring" and len(change.ignored) > 100
    assert change.old_count is None and taken["refinement"] < 20


def test_renumbered_unnamed_variables_find_their_twins(taken):
    def parity(helpers, last):
        lines = [f"c {number} v{number}" for number in range(1, 32)]
        clauses = [f"{last} {helpers[-1]} 0"]
        for x, y, z in zip([1, *helpers], range(2, 32), helpers):
            clauses += [f"-{x} -{y} -{z} 0", f"{x} {y} -{z} 0", f"{x} -{y} {z} 0", f"-{x} {y} {z} 0"]
        return read("\n".join([*lines, f"p cnf 61 {len(clauses)}", *clauses]))

    old = parity(list(range(32, 62)), "")
    shuffled = random.Random(0).sample(range(32, 62), 30)
    assert diff(old, parity(shuffled, "")).kind == "refactoring" and not taken
    change = diff(old, parity(shuffled, "1"), count=False)
    assert change.kind == "generalisation" and sum(change.gained[f"v{n}"] for n in range(1, 32)) % 2 == 0


# Names


def test_a_boolean_that_is_no_feature_is_left_out_and_a_named_dimacs_variable_is_unselected():
    assert diff(Network({"a": (0, 1)}), Network({"a": (0, 1), "x2": (0, 1)})).left_out == ("x2",)
    old = read("c 1 a\np cnf 1 0\n")
    assert diff(old, read("c 1 a\nc 2 x2\np cnf 2 0\n")).gained_count == 2
    unnamed = diff(old, read("c 1 a\np cnf 2 0\n"))
    assert (unnamed.kind, unnamed.added, unnamed.ignored) == ("refactoring", (), ("x2",))


def test_models_with_nothing_to_compare_are_refused():
    old, new = read("p cnf 2 1\n1 2 0\n"), read("p cnf 2 1\n1 0\n")
    with pytest.raises(viadom.InputError, match=r"no variable to compare.*convert"):
        diff(old, new)
    assert diff(old, old).kind == "refactoring"
    assert diff(old, new, renamed={"x1": "x1", "x2": "x2"}).lost_count == 1
    with pytest.raises(viadom.InputError, match="such as colour=color"):
        diff(Network({"colour": ["a", "b"]}), Network({"color": ["a", "b"]}))


@pytest.mark.parametrize(
    ("old", "new", "likely"),
    [
        ({"colour": ["red", "grey"]}, {"color": ["red", "gray"]}, ["colour=color", "color:grey=gray"]),
        ({"top": ["oak", "ash"]}, {"wood": ["ash", "oak"]}, ["top=wood"]),
        ({"rack": ["no", "yes"]}, {"rack": [1, 0]}, ["rack:no=0", "rack:yes=1"]),
        ({"paint": ["red", "sage"]}, {"paint": ["red", "moss"]}, ["paint:sage=moss"]),
        ({"paint": ["red", "sage"]}, {"paint": ["moss", "teal", "red"]}, []),
        ({"width": [100, 1200]}, {"width": [100, 12000]}, []),
        ({"rack": ["no", "yes"]}, {"bell": ["no", "yes"]}, []),
        ({"CONFIG_NET_AB": (0, 1)}, {"CONFIG_NET_XY": (0, 1)}, []),
    ],
)
def test_likely_renamings_are_suggested_and_followed_only_on_request(old, new, likely):
    old, new = (Network({**each, "CONFIG_NET_USB": (0, 1)}) for each in (old, new))
    change = diff(old, new)
    assert list(map(str, change.likely_renamings)) == likely and change.has("removed")
    if likely:
        accepted = diff(old, new, accept_renamings=True)
        assert accepted.kind == "refactoring" and not accepted.has("removed")
        assert accepted == diff(old, new, renamed=change.likely_renamings)


def test_a_renamed_feature_is_known_by_its_place():
    old, new = (
        read(f"features\n\tR\n\t\toptional\n\t\t\ta\n\t\t\t{x}\nconstraints\n\t{x} => a\n")
        for x in ("GPS", "Navi")
    )
    change = diff(old, new)
    assert change.kind == "edit" and change.likely_renamings == (Renaming("GPS", "Navi"),)


def test_a_rule_in_arithmetic_follows_renamed_values():
    size = Variable("size", [1, 2, 3])
    old, new = Network([size], [size + 1 > 2]), Network({"size": ["S", "M", "L"]})
    change = diff(old, new, renamed={("size", 1): "S", ("size", 2): "M", ("size", 3): "L"})
    assert (change.kind, change.gained, change.revived) == ("generalisation", {"size": "S"}, {"size": ("S",)})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"renamed": {"colr": "color"}}, "'colr' in the old version. Did you mean 'colour'"),
        ({"renamed": {"colour": "size", "size": "size"}}, "Both 'colour' and 'size' are renamed to 'size'"),
        ({"renamed": {("size", 1): 9}}, "Unknown value 9 for 'size' in the new version"),
        ({"renamed": {("colour", "a"): "b"}}, "among those that both versions have"),
        ({"renamed": "colour=color"}, "holds no renamings"),
        ({"over": ["sise"]}, "Did you mean 'size'"),
        ({"oracle": "nonesuch"}, "Unknown oracle"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(viadom.InputError, match=message):
        diff(
            Network({"colour": ["a", "b"], "size": [1]}),
            Network({"color": ["a", "b"], "size": [1]}),
            **options,
        )


# Prices


def test_a_new_extra_raises_a_price_only_where_it_cannot_be_declined():
    old = Network({"legs": ["fixed", "electric"]}).with_prices({"legs": {"electric": 390}})
    new = Network({**old.domains, "memory": ["yes", "no"]}).with_prices(old.prices)
    new = new.with_prices({"memory": {"yes": "45.50"}})
    assert diff(old, new).prices == "same"
    rise = diff(old, new.with_constraints([(new["legs"] == "fixed") | (new["memory"] == "yes")])).rise
    assert (rise.product, rise.amount) == ({"legs": "electric", "memory": "yes"}, Decimal("45.50"))
    assert rise.parts == (viadom.Repricing({"memory": "yes"}, 0, Decimal("45.50")),)


def test_prices_that_cannot_be_compared_count_as_changed():
    bare = Network({"x": ["a", "b"]})
    euros, francs, plain = (bare.with_prices({"x": {"a": 1}}, currency=each) for each in ("€", "CHF", ""))
    pairs = [(bare, bare), (euros, plain), (bare, euros), (euros, bare), (euros, francs)]
    found = [(change.prices, change.has("price")) for change in (diff(*pair) for pair in pairs)]
    assert found == [
        ("none", False),
        ("same", False),
        ("added", True),
        ("removed", True),
        ("other currency", True),
    ]


# Limits


def test_a_model_that_is_too_wide_to_count_still_gets_its_verdict_and_examples(monkeypatch):
    monkeypatch.setattr(memory, "MOST_BYTES", 0)
    old = viadom.generators.queens(5)
    rule = (old["q[0]"] != 0).named("not in the corner")
    change = diff(old, old.with_constraints([rule]), timeout=60)
    assert (change.kind, change.lost_count, change.gained_count) == ("specialisation", None, 0)
    assert change.lost_because == viadom.Rejection({"q[0]": 0}, (rule,)) and change.died == {"q[0]": (0,)}
    assert (change.undecided, change.stopped_by) == (("lost_count",), None)


def test_a_time_limit_gives_no_verdict_where_the_proof_is_hard():
    old = spare_hole(13)
    change = diff(old, old.with_constraints([old["spare"] == 1]), oracle="mac", timeout=0.3)
    assert (change.kind, change.lost, change.lost_count, change.stopped_by) == (
        None,
        None,
        None,
        "time limit",
    )
    assert {"kind", "lost", "died"} <= set(change.undecided) and change.has("gained") is False
    with pytest.raises(viadom.Undecided):
        change.has("lost")


@pytest.mark.parametrize("stop", [KeyboardInterrupt, viadom.runtime.deadline.OutOfTime])
def test_whatever_is_stated_after_a_stop_at_any_query_is_true(stop, monkeypatch):
    x, y = Variable("x", range(3)), Variable("y", range(3))
    old = with_auxiliary(Network([x, y], [x < y]), ["y"]).with_prices({"x": {1: 5}})
    new = with_auxiliary(Network([x, y], [x > y]), ["y"]).with_prices({"y": {0: 7}})
    orders = [{"x": 0}, {"x": 1}]
    whole = diff(old, new, orders=orders)
    ask = Run.ask
    left = 0

    def failing(*arguments, **keywords):
        nonlocal left
        left -= 1
        if left < 0:
            raise stop
        return ask(*arguments, **keywords)

    monkeypatch.setattr(Run, "ask", failing)
    for allowed in range(0, 24, 3):
        left = allowed
        change = diff(old, new, orders=orders, timeout=0.05 if allowed % 2 else None)
        for name in {"kind", "lost", "gained", "lost_count", "died", "prices", "rise"} - {*change.undecided}:
            assert getattr(change, name) == getattr(whole, name) or name in ("lost", "gained")
        assert all(a.verdict in (b.verdict, "undecided") for a, b in zip(change.orders, whole.orders))
        assert ("orders" in change.undecided) == any(each.verdict == "undecided" for each in change.orders)


def test_the_result_is_plain_data():
    old = viadom.load(BICYCLES)
    new = old.with_constraints([old["paint"] != "moss"]).with_prices({"drive": {"belt": "0.25"}})
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        change = diff(old, new, orders=[{"paint": "moss"}])
    data = json.loads(json.dumps(change.as_dict()))
    assert list(data) == [each.name for each in dataclasses.fields(change)]
    assert data["repriced"] == [{"values": {"drive": "belt"}, "old_price": "139.50", "new_price": "139.75"}]
    assert data["died"] == {"paint": ["moss"]} and data["lost_count"] == str(change.old_count // 5)
    assert pickle.loads(pickle.dumps(change)).as_dict() == data


def chain_in_dimacs(last):
    """It is long enough for the clock to be looked at while the versions are matched."""
    clauses = "".join(f"-{1 + number % 5} {1 + number % 7} 0\n" for number in range(2500))
    return viadom.load(io.BytesIO(f"c 1 a\nc 2 b\nc 3 {last}\np cnf 7 2500\n{clauses}".encode()))


@pytest.mark.parametrize("last", ["colour", "color"])
def test_the_time_limit_holds_while_large_versions_are_matched(last):
    old = chain_in_dimacs("colour")
    change = diff(old, chain_in_dimacs(last), orders=[{"a": 1}], timeout=0)
    assert "_made" not in vars(clause_list_of(old))
    assert (change.kind, change.stopped_by, change.orders[0].verdict) == (None, "time limit", "undecided")
    assert change.has("removed") == (last == "color")
    assert ("likely_renamings" in change.undecided) == (last == "color")
    for kind in ("lost", "gained", "orders"):
        with pytest.raises(viadom.Undecided):
            change.has(kind)
    assert diff(old, chain_in_dimacs(last), accept_renamings=True).kind == "refactoring"


def test_nothing_is_called_removed_while_its_renaming_may_yet_be_accepted():
    change = diff(chain_in_dimacs("colour"), chain_in_dimacs("color"), accept_renamings=True, timeout=0)
    assert change.removed == ()
    with pytest.raises(viadom.Undecided):
        change.has("removed")


def test_ctrl_c_while_the_versions_are_matched_leaves_all_questions_open(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(comparison, "pair_by_structure", interrupt)
    bicycles = viadom.load(BICYCLES)
    change = diff(bicycles, bicycles)
    assert (change.kind, change.prices, change.stopped_by) == (None, None, "interrupt")
    with pytest.raises(viadom.Undecided):
        change.has("price")


def test_a_note_names_each_part_of_the_orders_that_was_not_checked():
    old = Network({"a": [1, 2], "b": [1, 2]})
    new = old.with_constraints([old["b"] == 1])
    unknown, aside = diff(old, new, over=["a"], orders=[{"a": 1, "b": 2, "c": 3}]).notes
    assert "no such variable: 'c'" in unknown
    assert "leaves them aside: 'b'" in aside
    assert diff(old, new, orders=[{"a": 1, "b": 2}]).notes == ()
