"""Reads the Boolean level of the Universal Variability Language, with group cardinalities."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from viadom.errors import FormatError, unknown_name
from viadom.formats.draft import BOOLEAN, Draft
from viadom.formats.source import Source
from viadom.formats.uvl.syntax import Line, items_in, lines_of, name_in, parse_formula
from viadom.models.constraints import Clause, Constraint, Literal
from viadom.models.expressions import Expression, Variable
from viadom.models.features import Feature, FeatureGroup, check_group_kind, tree_constraints
from viadom.models.network import Network

_SECTIONS = ("namespace", "include", "imports", "features", "constraints")
_TYPES = ("Boolean", "Integer", "Real", "String")


@dataclass(slots=True)
class _Block:
    """A line, and those indented beneath it."""

    line: Line
    children: list[_Block] = field(default_factory=list)


def read_uvl(source: Source) -> Network:
    return _Reader(source).network()


def _outline(source: Source) -> list[_Block]:
    top: list[_Block] = []
    path: list[_Block] = []
    for line in lines_of(source):
        source.line = line.number
        while path and len(path[-1].line.indent) >= len(line.indent):
            path.pop()
        siblings = path[-1].children if path else top
        # Constraints have no structure that uneven indentation could change.
        if path and path[0].line.tokens == ["constraints"]:
            path[0].children.append(_Block(line))
            continue
        beneath = not path or line.indent.startswith(path[-1].line.indent)
        if not beneath or (siblings and siblings[0].line.indent != line.indent):
            raise FormatError(
                "the indentation matches no line above. Use the same tabs or spaces throughout."
            )
        siblings.append(_Block(line))
        path.append(siblings[-1])
        source.require("nesting", len(path) // 2)
    return top


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source, self._draft = source, Draft(source)
        #: Parsed last, because a constraint may name a feature that comes later.
        self._formulas: list[tuple[int, list[str]]] = []

    def network(self) -> Network:
        roots = [root for section in _outline(self._source) for root in self._section(section)]
        if len(roots) != 1:
            self._source.line = roots[1].line.number if roots else None
            raise FormatError(
                f'a model has one root feature under "features", but this one has {len(roots)}.'
            )
        root = self._feature(roots[0])
        self._draft.post(*tree_constraints(root))
        for number, tokens in self._formulas:
            self._source.line = number
            self._draft.post(_constraint(parse_formula(tokens, self._draft), _spelt(tokens)))
        return self._draft.network(features=root)

    def _section(self, section: _Block) -> list[_Block]:
        """Takes note of its constraints, and returns its features."""
        self._source.line = section.line.number
        keyword, *rest = section.line.tokens
        if keyword not in _SECTIONS:
            raise unknown_name("section", keyword, _SECTIONS)
        if keyword == "imports" and section.children:
            raise FormatError("imports are not supported. Put the whole model in one file.")
        if keyword == "namespace" and section.children:
            raise FormatError("nothing may be indented beneath a namespace.")
        if rest and keyword != "namespace":
            raise FormatError(f"unexpected {rest[0]!r}: {keyword} stands alone on its line.")
        if keyword == "constraints":
            self._formulas += [(block.line.number, block.line.tokens) for block in section.children]
        return section.children if keyword == "features" else []

    def _feature(self, block: _Block) -> Feature:
        self._source.line, tokens = block.line.number, block.line.tokens
        if len(tokens) > 1 and tokens[0] in _TYPES and name_in(tokens[1]) is not None:
            if tokens[0] != "Boolean":
                raise FormatError(f"{tokens[0]} features are not supported: only UVL's Boolean level is.")
            tokens = tokens[1:]
        name, rest = name_in(tokens[0]), tokens[1:]
        if name is None:
            raise FormatError(f"expected a feature, not {tokens[0]!r}.")
        if rest[:1] == ["cardinality"]:
            raise FormatError("feature cardinalities are not supported: only those of groups are.")
        if rest and rest[0] != "{":
            raise FormatError(f"unexpected {rest[0]!r} after {name!r}. Put the name in double quotes.")
        self._draft.declare(name, BOOLEAN)
        attributes = list(items_in(rest))
        self._formulas += [(block.line.number, formula) for formula in _formulas_in(attributes)]
        abstract = any(item in (["abstract"], ["abstract", "true"]) for item in attributes)
        return Feature(name, tuple([self._group(child) for child in block.children]), abstract)

    def _group(self, block: _Block) -> FeatureGroup:
        self._source.line = block.line.number
        kind = " ".join(token.replace(" ", "") for token in block.line.tokens)
        check_group_kind(kind)
        if not block.children:
            raise FormatError(f"the group {kind!r} has no feature. Is the file cut short?")
        return FeatureGroup(kind, tuple([self._feature(child) for child in block.children]))


def _formulas_in(attributes: list[list[str]]) -> Iterator[list[str]]:
    pending = attributes[::-1]
    while pending:
        key, *value = pending.pop()
        if key == "constraint":
            yield value
        elif key == "constraints":
            if value[:1] != ["["]:
                raise FormatError("the attribute constraints takes a list in square brackets.")
            yield from items_in(value)
        elif value[:1] == ["{"] and not {"constraint", "constraints"}.isdisjoint(value):
            pending += reversed(list(items_in(value)))


def _spelt(tokens: list[str]) -> str:
    text = "".join(f" {token} " if token in ("&", "|", "=>", "<=>") else token for token in tokens)
    return text if len(text) <= 200 else f"{text[:197]}..."


def _constraint(formula: Expression, name: str) -> Constraint:
    literals = _as_disjunction(formula, True)
    return formula.named(name) if literals is None else Clause(tuple(literals), name)


def _as_disjunction(formula: Expression, positive: bool) -> list[Literal] | None:
    """The literals of `formula`, or of its negation, if that is a plain clause."""
    if isinstance(formula, Variable):
        return [(formula.name, int(positive), True)]
    if formula.operator == "not":
        return _as_disjunction(formula.operands[0], not positive)
    if formula.operator == "imp" and positive:
        signs = [False, True]
    elif formula.operator == ("or" if positive else "and"):
        signs = [positive] * len(formula.operands)
    else:
        return None
    literals = []
    for operand, sign in zip(formula.operands, signs):
        if (part := _as_disjunction(operand, sign)) is None:
            return None
        literals += part
    return literals
