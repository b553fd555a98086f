"""Writes a feature model as UVL: its tree with the attributes, and the constraints that the tree does not state."""

import warnings
from collections import Counter
from collections.abc import Hashable, Iterator
from itertools import groupby

from viadom.errors import FormatError, ViadomWarning
from viadom.formats.features.price_attributes import USUAL_NAME, amounts_by_feature, with_price_attribute
from viadom.formats.files.source import printable
from viadom.formats.uvl.printing import Speller, Unspellable, spelt_attributes, spelt_name
from viadom.models.builders.basic import all_of, any_of
from viadom.models.constraints import Clause, Constraint
from viadom.models.expressions import Expression, Predicate, Variable, structure
from viadom.models.features import Attribute, Feature, features_in, tree_constraints
from viadom.models.network import Network
from viadom.models.prices import Prices

_CURE = "Write XCSP3 or DIMACS instead."


def write_uvl(network: Network) -> str:
    if (root := network.features) is None:
        raise FormatError(f"UVL needs a feature tree, and this model has none. {_CURE}")
    _check_variables(network, root)
    root, remark = _with_prices(root, network.prices) if network.prices else (root, "")
    speller, rules = Speller(root), []
    for constraint in _across_the_tree(network, root):
        try:
            rules.append(speller.constraint(constraint))
        except Unspellable:
            raise FormatError(f"UVL cannot state the constraint {_label(constraint)}. {_CURE}") from None
    stated = set(rules)
    rules += [rule for rule in map(speller.condition, _domains(network, root)) if rule not in stated]
    lines = ["features", *_tree(root, speller.units)]
    if rules:
        lines += ["", "constraints", *(f"\t{rule}" for rule in rules)]
    _warn_of_dots(root)
    if remark:
        warnings.warn(remark, ViadomWarning, stacklevel=2)
    return "\n".join([*lines, ""])


def _with_prices(root: Feature, prices: Prices) -> tuple[Feature, str]:
    """The tree with its prices in an attribute, and anything that the user should hear of that."""
    if (amounts := amounts_by_feature(prices, root)) is None:
        return root, (
            "The prices are left out: UVL has a place only for what each single feature costs. "
            "Write XCSP3 to keep them."
        )
    root, added = with_price_attribute(root, amounts)
    if added in (None, USUAL_NAME):
        return root, ""
    return root, f"The attribute {USUAL_NAME!r} holds other values, so the prices are in {added!r}."


def _warn_of_dots(root: Feature) -> None:
    names = (name for each in features_in(root) for name in (each.integer or each.name, *each.attributes))
    if dotted := next((name for name in names if "." in name), None):
        warnings.warn(
            f"UVL's grammar allows no dot in a name such as {dotted!r}. "
            "viadom reads the file back, but other tools may refuse it.",
            ViadomWarning,
            stacklevel=2,
        )


def _check_variables(network: Network, root: Feature) -> None:
    features = list(features_in(root))
    booleans = [each.name for each in features]
    listed = Counter([*booleans, *(each.integer for each in features if each.integer is not None)])
    for name in listed.keys() | network.domains.keys():
        if listed[name] != 1 or name not in network:
            raise FormatError(f"UVL needs {name!r} to be a variable, and to stand once in the tree. {_CURE}")
    for name, domain in network.domains.items():
        if any(isinstance(value, str) for value in domain):
            raise FormatError(f"UVL cannot state the values of {name!r}. {_CURE}")
    for name in booleans:
        if not set(network.domains[name]) <= {0, 1}:
            raise FormatError(f"The feature {name!r} has other values than 0 and 1. {_CURE}")


def _across_the_tree(network: Network, root: Feature) -> Iterator[Constraint]:
    own = {_content(constraint): constraint for constraint in tree_constraints(root)}
    for constraint in network.constraints:
        if own.pop(_content(constraint), None) is None:
            yield constraint
    for lacking in own.values():
        raise FormatError(f"The tree says that {_label(lacking)}, but the model does not. {_CURE}")


def _content(constraint: Constraint) -> Hashable:
    if isinstance(constraint, Predicate):
        return structure(constraint.expression)
    return constraint.literals if isinstance(constraint, Clause) else constraint


def _label(constraint: Constraint) -> str:
    return printable(str(constraint)[:80])


def _domains(network: Network, root: Feature) -> Iterator[Expression]:
    """UVL declares no domain, so what a domain leaves out becomes a constraint."""
    for feature in features_in(root):
        selected = Variable(feature.name)
        if len(domain := network.domains[feature.name]) == 1:
            yield selected == domain[0]
        if feature.integer is not None:
            value, values = Variable(feature.integer), sorted(map(int, network.domains[feature.integer]))
            yield any_of(all_of([value >= low, value <= high]) for low, high in _runs(values))


def _tree(root: Feature, units: dict[str, str]) -> Iterator[str]:
    pending: list[tuple[int, Feature | str]] = [(1, root)]
    while pending:
        depth, item = pending.pop()
        yield "\t" * depth + (item if isinstance(item, str) else _declaration(item, units))
        for group in reversed(() if isinstance(item, str) else item.groups):
            if not group.features:
                raise FormatError(f"UVL cannot state a group with no feature. {_CURE}")
            pending += [*((depth + 2, child) for child in reversed(group.features)), (depth + 1, group.kind)]


def _declaration(feature: Feature, units: dict[str, str]) -> str:
    if "abstract" in feature.attributes:
        raise FormatError(f"UVL reserves the attribute 'abstract', which {feature.name!r} has. Rename it.")
    attributes: dict[str, Attribute] = {"abstract": True} if feature.abstract else {}
    attributes |= feature.attributes
    if feature.name in units:
        attributes[units[feature.name]] = 1
    name = spelt_name(feature.name) if feature.integer is None else f"Integer {spelt_name(feature.integer)}"
    return f"{name} {spelt_attributes(attributes)}" if attributes else name


def _runs(values: list[int]) -> Iterator[tuple[int, int]]:
    """The first and the last of each run of consecutive values."""
    for _, run in groupby(enumerate(values), key=lambda pair: pair[1] - pair[0]):
        listed = list(run)
        yield listed[0][1], listed[-1][1]
