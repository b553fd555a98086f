"""Reads FeatureIDE's XML: the tree in <struct> with its attributes, and the rules in <constraints>."""

from collections.abc import Iterator

from viadom.errors import FormatError, unknown_name
from viadom.formats.features.trees import as_rule, exact_number, solitary_groups
from viadom.formats.features.units import with_unit
from viadom.formats.files.source import Source
from viadom.formats.parsing.draft import BOOLEAN, Draft
from viadom.formats.parsing.elements import Element, parse_xml
from viadom.formats.parsing.outline import refuse_attributes
from viadom.models.builders.basic import sum_of
from viadom.models.expressions import Expression
from viadom.models.features import Attribute, Feature, FeatureGroup, tree_constraints
from viadom.models.network import Network

_FEATURES = ("feature", "and", "or", "alt")
_GROUPS = {"or": "or", "alt": "alternative"}
_OPERATORS = {"not": "not", "imp": "imp", "eq": "iff", "conj": "and", "disj": "or"}
_FORMULAS = ("var", "atmost1", *_OPERATORS)
_ARITIES = {"not": 1, "imp": 2, "eq": 2}
_TYPES = ("string", "long", "double", "boolean")

# These serve the editor, and say nothing of which products there are.
_EDITOR_SECTIONS = ("properties", "calculations", "comments", "featureOrder")
_NOTES = ("description", "graphics", "property", "tags")
_LAYOUT = (
    *("chosenLayoutAlgorithm", "horizontalLayout", "hideLegend", "showHiddenFeatures", "showShortNames"),
    *("showCollapsedConstraints", "coordinates", "collapsed", "hidden"),
)
_FEATURE_ATTRIBUTES = ("name", "mandatory", "abstract", *_LAYOUT)


def read_featureide(source: Source) -> Network:
    model, draft = source.parsed(parse_xml), Draft(source)
    _only_attributes(model, _LAYOUT, source)
    model.only(["struct", "constraints", *_EDITOR_SECTIONS], source)
    struct = model.one("struct")
    _only_attributes(struct, (), source)
    if len(roots := struct.only(_FEATURES, source)) != 1:
        raise FormatError(f"<struct> takes one root feature, but has {len(roots)}.")
    _, root = _feature(roots[0], draft)
    source.line = struct.line
    draft.post(*tree_constraints(root))
    for section in model.all("constraints"):
        _only_attributes(section, (), source)
        for rule in section.only(["rule"], source):
            formula = _rule(rule, draft)
            source.line = rule.line
            draft.post(as_rule(formula, repr(formula)))
    return draft.network(features=root)


def _only_attributes(element: Element, names: tuple[str, ...], source: Source) -> None:
    source.line = element.line
    refuse_attributes(element, names)


def _contents(element: Element, tags: tuple[str, ...], source: Source) -> list[Element]:
    """The children that have these `tags`. Any other must be a note."""
    children = element.only(tags + _NOTES, source)
    for note in children:
        if note.tag in _NOTES:
            source.line = note.line
            note.plain_text()
    source.line = element.line
    return [child for child in children if child.tag in tags]


def _feature(element: Element, draft: Draft) -> tuple[bool, Feature]:
    """Whether it says that it is mandatory, which counts only beneath an <and>, and the feature."""
    source = draft.source
    _only_attributes(element, _FEATURE_ATTRIBUTES, source)
    draft.declare(name := element.attribute("name"), BOOLEAN)
    is_mandatory, is_abstract = (
        _truth(element.attributes.get(key, "false")) for key in ("mandatory", "abstract")
    )
    contents = _contents(element, ("attribute", *_FEATURES), source)
    attributes = _attributes([each for each in contents if each.tag == "attribute"], source)
    children = [_feature(each, draft) for each in contents if each.tag != "attribute"]
    if children and element.tag in _GROUPS:
        groups = [FeatureGroup(_GROUPS[element.tag], tuple(child for _, child in children))]
    else:
        groups = solitary_groups(children)
    return is_mandatory, Feature(name, tuple(groups), is_abstract, attributes)


def _truth(text: str) -> bool:
    if text not in ("true", "false"):
        raise FormatError(f'expected "true" or "false", not {text[:40]!r}.')
    return text == "true"


def _attributes(elements: list[Element], source: Source) -> dict[str, Attribute]:
    """Those that have a value. A recursive attribute hands its name down the tree, but not its value."""
    attributes: dict[str, Attribute] = {}
    for element in elements:
        _only_attributes(element, ("name", "type", "value", "unit", "recursive", "configurable"), source)
        element.only((), source)
        name, kind, text = (
            element.attribute("name"),
            element.attribute("type"),
            element.attributes.get("value"),
        )
        if kind not in _TYPES:
            raise unknown_name("type", kind, _TYPES)
        if name in attributes:
            raise FormatError(f"the attribute {name!r} is given twice. Keep one.")
        if kind == "string" and text is not None:
            attributes[name] = text
        elif text := (text or "").strip():
            unit = element.attributes.get("unit", "").strip()
            attributes[name] = (
                _truth(text.lower()) if kind == "boolean" else with_unit(exact_number(text), unit)
            )
    return attributes


def _rule(rule: Element, draft: Draft) -> Expression:
    _only_attributes(rule, _LAYOUT, draft.source)
    if len(formulas := _contents(rule, _FORMULAS, draft.source)) != 1:
        raise FormatError(f"<rule> takes one formula, but has {len(formulas)}.")
    return _formula(formulas[0], draft)


def _formula(element: Element, draft: Draft) -> Expression:
    if element.tag == "var":
        _only_attributes(element, (), draft.source)
        return draft.variable(element.plain_text().strip())
    operands = tuple([_formula(operand, draft) for operand in _operands(element, draft.source)])
    if element.tag == "atmost1":
        return sum_of(operands) <= 1
    if len(operands) == 1 and element.tag != "not":
        return operands[0]
    return Expression(_OPERATORS[element.tag], operands)


def _operands(element: Element, source: Source) -> Iterator[Element]:
    """A chain of <conj> or of <disj> is read flat, and without recursion."""
    pending = [element]
    while pending:
        part = pending.pop()
        if part is not element and not (part.tag == element.tag and part.tag in ("conj", "disj")):
            yield part
            continue
        _only_attributes(part, (), source)
        operands = part.only(_FORMULAS, source)
        if not operands or len(operands) != _ARITIES.get(part.tag, len(operands)):
            wanted = {1: "one operand", 2: "two operands"}.get(_ARITIES.get(part.tag, 0), "operands")
            raise FormatError(f"<{part.tag}> takes {wanted}, but has {len(operands)}.")
        pending += reversed(operands)
