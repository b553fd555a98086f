"""Reads the structure of an XCSP3 instance: its sections, and the aliases among its elements."""

import re

from viadom.errors import FormatError, unknown_name
from viadom.formats.files.source import Source
from viadom.formats.parsing.draft import Draft
from viadom.formats.parsing.elements import Element, parse_xml
from viadom.formats.parsing.outline import Known, require_known
from viadom.formats.xcsp3.constraints import ConstraintReader
from viadom.formats.xcsp3.legend import Legend
from viadom.formats.xcsp3.parts import LABELS
from viadom.formats.xcsp3.terms import Terms
from viadom.formats.xcsp3.variables import declare_variables
from viadom.models.network import Network

_GOALS = ("minimize", "maximize")
_ADVICE = ("decision", "output", "varHeuristic", "valHeuristic", "filtering", "prepro", "search", "restarts")
#: All but the constraints, which `Parts` checks.
_OUTLINE = {
    "instance": Known([*LABELS, "format", "type"], ["variables", "constraints", "objectives", "annotations"]),
    "variables": Known(LABELS, ["var", "array"]),
    "var": Known([*LABELS, "type"], text=True),
    "array": Known([*LABELS, "type", "size", "startIndex"], ["domain"], text=True),
    "domain": Known([*LABELS, "for"], text=True),
    "constraints": Known(LABELS, None),
    "objectives": Known([*LABELS, "combination"], _GOALS),
    "annotations": Known(LABELS, _ADVICE),
    **dict.fromkeys([*_GOALS, *_ADVICE], Known(None, None)),
}


def read_xcsp3(source: Source) -> Network:
    root = source.parsed(parse_xml)
    if root.tag != "instance":
        raise FormatError(
            f"XML whose root is <{root.tag}> is not supported. "
            "XCSP has <instance>, a FeatureIDE model <featureModel>, and SXFM <feature_model>."
        )
    source.line = root.line
    if (version := root.attributes.get("format", "XCSP3")).strip().upper() != "XCSP3":
        raise FormatError(f"the format {version!r} is not supported: only XCSP3 and XCSP 2.1 are.")
    if (kind := root.attributes.get("type", "CSP")) not in ("CSP", "COP"):
        raise FormatError(f"instances of type {kind!r} are not supported: only CSP and COP are.")
    require_known(root, _OUTLINE, source)
    legend = Legend.parse(root.attributes.get("note", ""), source)
    variables = root.one("variables")
    if re.search(r"\sas\s*=", source.text):
        _resolve_aliases(root, {}, source)
    terms = Terms(Draft(source))
    declare_variables(variables, terms)
    reader = ConstraintReader(terms, is_ours=legend is not None)
    for section in root.all("constraints"):
        for constraint in reader.within(section):
            terms.draft.post(constraint)
    network = terms.draft.network()
    for objectives in root.all("objectives"):
        source.line = objectives.line
        source.warn_of_objective()
    return legend.restored(network) if legend else network


def _resolve_aliases(element: Element, earlier: dict[str, Element], source: Source) -> None:
    """`as="other"` gives an element the content of an earlier one."""
    for child in element.children:
        _resolve_aliases(child, earlier, source)
    if (other := element.attributes.get("as")) is not None:
        source.line = element.line
        if other not in earlier:
            raise unknown_name("id", other, earlier, " in the attribute 'as'")
        if element.children or element.text.strip() or (earlier[other].children and element.tag != "array"):
            raise FormatError(
                "the attribute 'as' stands on an empty element, and refers to one that holds text."
            )
        element.content = earlier[other].content
        if "type" in earlier[other].attributes:
            element.attributes.setdefault("type", earlier[other].attributes["type"])
    if "id" in element.attributes:
        earlier[element.attributes["id"]] = element
