"""Reads SXFM: XML around an indented tree, and clauses over the ids of its features."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from viadom.errors import FormatError, unknown_name
from viadom.formats.features.trees import Block, Line, as_rule, nested, parents_by, solitary_groups
from viadom.formats.files.source import Source
from viadom.formats.parsing.draft import BOOLEAN, Draft, distinct_names
from viadom.formats.parsing.elements import Element, parse_xml
from viadom.formats.parsing.outline import Known, require_known
from viadom.models.builders.basic import any_of
from viadom.models.expressions import Expression
from viadom.models.features import Feature, FeatureGroup, tree_constraints
from viadom.models.network import Network

_OUTLINE = {
    "feature_model": Known(["name"], ["meta", "feature_tree", "constraints"]),
    "meta": Known(None, None),
    "feature_tree": Known(text=True),
    "constraints": Known(text=True),
}
_NODE = re.compile(r":([rmog]?)(?=[\s(\[]|$)(.*)", re.IGNORECASE)
#: The start of another node, as in a tree whose line breaks a browser has turned into spaces.
_NEXT_NODE = re.compile(r"\s:[rmog]\s|[)\]]\s*+:[rmog]?\s", re.IGNORECASE)
_ID = re.compile(r"\(([^()]*+)\)$")
_CARDINALITY = re.compile(r"\[\s*+([0-9]{1,9})\s*+(?:,|\.\.)\s*+([0-9]{1,9}|\*|-1)\s*+\]$")
_KINDS = {"[1..1]": "alternative", "[1..*]": "or"}
_OR = re.compile(r"(?<=\s)(?:or|OR)(?=\s)")


class _Node(NamedTuple):
    #: "r" for the root, "m" for mandatory, "o" for optional, "g" for a group, and "" for a member of one.
    mark: str
    #: A feature's name, or a group's kind.
    name: str
    id: str = ""


def read_sxfm(source: Source) -> Network:
    model, draft = source.parsed(parse_xml), Draft(source)
    if model.tag != "feature_model":
        raise FormatError(f"SXFM has the root <feature_model>, not <{model.tag}>.")
    require_known(model, _OUTLINE, source)
    tree = model.one("feature_tree")
    lines = []
    for line in _lines(tree, draft):
        lines.append(Line(line.number, line.indent, node := _node(line.content)))
        draft.afford("variables", len(lines) // 2)
        if (node.mark == "r") != (len(lines) == 1):
            raise FormatError("the tree starts with its root, marked :r, and has no other.")
    if not lines:
        source.line = tree.line
        raise FormatError("<feature_tree> has no feature.")
    features = [line for line in lines if line.content.mark != "g"]
    names = dict(
        zip((line.number for line in features), distinct_names(line.content.name for line in features))
    )
    top, *others = nested(lines, _widths(lines, source), source)
    if others:
        source.line = others[0].number
        raise FormatError("this is not beneath the root. Indent it with tabs, as the lines above.")
    root = _feature(top, names, draft, 1)
    source.line = tree.line
    draft.post(*tree_constraints(root))
    ids = _ids(features, names)
    for section in model.all("constraints"):
        for line in _lines(section, draft):
            clause = _clause(line.content, ids, draft)
            draft.post(as_rule(clause, " | ".join(map(repr, clause.operands))))
    return draft.network(features=root)


def _lines(element: Element, draft: Draft) -> Iterator[Line[str]]:
    """Those of its text that are not blank."""
    text, number, counted = element.text, element.line, 0
    for found in re.finditer(r"^([^\S\n]*+)(\S.*)", text, re.MULTILINE):
        number, counted = number + text.count("\n", counted, found.start()), found.start()
        draft.source.line = number
        draft.spend("terms", 1)
        yield Line(number, found[1], found[2].rstrip())


def _node(text: str) -> _Node:
    if not (found := _NODE.fullmatch(text)):
        raise FormatError(f"expected :r, :m, :o, :g or a colon and a space, not {text[:40]!r}.")
    mark, rest = found[1].lower(), found[2].strip()
    if another := _NEXT_NODE.search(rest):
        raise FormatError(
            f"a second feature or group starts at {rest[another.start() + 1 :].lstrip()[:40]!r}. "
            "Give each a line of its own, indented with tabs."
        )
    bounds = _CARDINALITY.search(rest)
    if mark == "g":
        if not bounds:
            raise FormatError("a group ends in its cardinality, such as [1,1] or [1,*].")
        kind = f"[{bounds[1]}..{bounds[2].replace('-1', '*')}]"
        return _Node(mark, _KINDS.get(kind, kind))
    if bounds:
        raise FormatError(f"{rest[:60]!r} has a cardinality, which only a group (:g) may have.")
    marked = _ID.search(rest)
    name, id = (rest[: marked.start()].strip(), marked[1].strip()) if marked else (rest, "")
    if not name and not id:
        raise FormatError("the feature has no name.")
    return _Node(mark, name or id, id)


def _widths(lines: list[Line[_Node]], source: Source) -> list[int]:
    """SPLOT counts the tabs alone. Spaces count where an editor has left no tab."""
    columns = [len(line.indent.expandtabs()) for line in lines]
    tabs = [line.indent.count("\t") for line in lines]
    if not any(tabs):
        return columns
    for line, counted, seen in zip(lines, parents_by(tabs), parents_by(columns)):
        if counted != seen and counted >= 0:
            source.line = line.number
            source.warn(
                f"only tabs count as indentation, so this is read as beneath line {lines[counted].number}."
            )
            break
    return tabs


def _feature(block: Block[_Node], names: dict[int, str], draft: Draft, depth: int) -> Feature:
    draft.source.line = block.number
    draft.source.require("nesting", depth)
    draft.declare(name := names[block.number], BOOLEAN)

    def solitary(child: Block[_Node]) -> tuple[bool, Feature]:
        if not child.content.mark:
            draft.source.line = child.number
            raise FormatError(
                f"{child.content.name!r} is in no group. Mark it :m or :o, or put it beneath a :g."
            )
        return child.content.mark == "m", _feature(child, names, draft, depth + 1)

    groups = []
    for are_groups, run in groupby(block.children, key=lambda child: child.content.mark == "g"):
        if are_groups:
            groups += [_group(child, names, draft, depth + 1) for child in run]
        else:
            groups += solitary_groups(map(solitary, run))
    return Feature(name, tuple(groups))


def _group(block: Block[_Node], names: dict[int, str], draft: Draft, depth: int) -> FeatureGroup:
    """Members are plain, even where they are marked :m or :o."""
    draft.source.line = block.number
    if not block.children or any(child.content.mark == "g" for child in block.children):
        raise FormatError("a group needs features beneath it, and holds no other group.")
    return FeatureGroup(
        block.content.name, tuple([_feature(each, names, draft, depth) for each in block.children])
    )


def _ids(features: list[Line[_Node]], names: dict[int, str]) -> dict[str, list[str]]:
    """The variables that go by each id. A feature with none goes by its name, with or without _ for spaces."""
    given, implied = defaultdict(list), defaultdict(list)
    for number, _, node in features:
        if node.id:
            given[node.id].append(names[number])
        else:
            for id in {node.name, node.name.replace(" ", "_")}:
                implied[id].append(names[number])
    return {**implied, **given}


def _clause(text: str, ids: dict[str, list[str]], draft: Draft) -> Expression:
    _, colon, formula = text.partition(":")
    if not colon:
        raise FormatError(f"expected a label, a colon and a clause, as in 'c1: ~a or b', not {text[:40]!r}.")
    literals = []
    for literal in map(str.strip, _OR.split(formula)):
        draft.spend("terms", 1)
        # SPLOT's generator writes `a OR (~b)`.
        if literal.startswith("(") and literal.endswith(")") and literal not in ids:
            literal = literal[1:-1].strip()
        if (id := literal.removeprefix("~").lstrip()) not in ids:
            raise unknown_name("feature id", id, ids)
        if len(ids[id]) > 1:
            raise FormatError(f"{len(ids[id])} features have the id {id!r}. Give each its own.")
        variable = draft.variable(ids[id][0])
        literals.append(~variable if literal.startswith("~") else variable)
    return any_of(literals)
