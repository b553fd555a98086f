"""Reads a UVL model: joins the trees of its files into one, and then states their constraints."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from viadom.errors import FormatError
from viadom.formats.features.trees import Block, as_rule, attributes_matter, solitary_groups
from viadom.formats.files.source import Source
from viadom.formats.parsing.draft import BOOLEAN, Draft
from viadom.formats.parsing.integers import LARGEST
from viadom.formats.uvl.attributes import Braces
from viadom.formats.uvl.document import Tokens, check_imports, open_imports, parse_document
from viadom.formats.uvl.formulas import parse_formula, spelt
from viadom.formats.uvl.meaning import Meaning
from viadom.formats.uvl.ranges import Ranges
from viadom.formats.uvl.syntax import name_in
from viadom.models.constraints import Clause
from viadom.models.evaluation import satisfies
from viadom.models.expressions import Expression, Predicate
from viadom.models.features import Attribute, Feature, FeatureGroup, check_group_kind, tree_constraints
from viadom.models.network import Network

_TYPES = ("Boolean", "Integer", "Real", "String")
_HEADINGS = ("mandatory", "optional", "or", "alternative", "constraints")
#: The spaces in a cardinality, except those that part two digits.
_PADDING = re.compile(r"(?<=[\[.]) ++| ++(?=[\].])")
#: How many copies of a feature there may be, where that is at most one.
_COPIES = {"[0]": (0,), "[0..0]": (0,), "[0..1]": (0, 1), "[1]": (1,), "[1..1]": (1,)}
#: A constraint, after its file and its line.
_Rule = tuple[Source, int, Expression]


class _Declaration(NamedTuple):
    kind: str
    name: str
    #: How many copies of it there may be.
    copies: tuple[int, ...]
    braces: Tokens


@dataclass
class _Module:
    """A file, where it stands in the whole model. One file can be imported under several names."""

    source: Source
    #: What stands before its names, as in "motor.".
    prefix: str = ""
    #: The line of the outermost file that leads to it.
    entry: int | None = None
    #: Parsed last, because a constraint may name a feature that comes later.
    formulas: list[tuple[int, Tokens]] = field(default_factory=list)
    used_imports: set[str] = field(default_factory=set)


def read_uvl(source: Source) -> Network:
    check_imports(source, [], set())
    return _Reader(source).network()


class _Reader:
    def __init__(self, source: Source) -> None:
        self._source, self._draft = source, Draft(source)
        #: By the names that the outermost file calls them.
        self._features: dict[str, Feature] = {}
        #: Each with the name of its root.
        self._modules: list[tuple[_Module, str]] = []
        #: Where each Integer feature is declared.
        self._integers: dict[str, tuple[_Module, int]] = {}
        #: And each String feature.
        self._strings: dict[str, tuple[_Module, int]] = {}
        #: The variables of the features whose cardinality allows no copy at all, as its only choice or not.
        self._dispensable: set[str] = set()
        #: The first attribute that cannot be read.
        self._malformed: tuple[_Module, int, str] | None = None

    def network(self) -> Network:
        root = self._tree(_Module(self._source), 1)
        self._draft.post(*tree_constraints(root))
        rules = [rule for module, top in self._modules for rule in self._rules(module, self._features[top])]
        self._report_malformed(is_fatal=attributes_matter())
        self._warn_of_strings()
        if self._integers:
            self._bound_integers(root, rules)
        return self._draft.network(features=root)

    @contextmanager
    def _within(self, module: _Module, line: int | None = None) -> Iterator[None]:
        """An error in an imported file names the line that imports it, and then its own place."""
        module.source.line = line
        if module.entry is None:
            yield
            return
        self._source.line = module.entry
        with module.source.placing_errors():
            yield

    def _tree(self, module: _Module, depth: int) -> Feature:
        source, document = module.source, module.source.parsed(parse_document)
        module.formulas += [(block.number, block.content) for block in document.constraints]
        place = len(self._modules)
        root = self._feature(document.features[0], module, depth)
        self._modules.insert(place, (module, root.integer or root.name))
        for alias, unused in source.parsed(open_imports).items():
            if alias not in module.used_imports:
                source.line = unused.line
                source.warn(f"{alias!r} is imported, but its root is not in the tree, so it plays no part.")
        return root

    def _feature(self, block: Block[Tokens], module: _Module, depth: int) -> Feature:
        module.source.line = block.number
        module.source.require("nesting", depth)
        kind, own, copies, braces = _declaration(block.content)
        if block.content[0] in _HEADINGS:
            module.source.warn(
                f"the keyword {own!r} is indented as a feature is, so it is read as one. "
                "Mend the indentation, or put the name in double quotes."
            )
        name = module.prefix + own
        self._draft.spend("bytes", len(module.prefix))
        feature = self._imported(own, module, depth)
        if feature is None:
            feature = self._declared(name, kind)
            if feature.integer is not None:
                self._integers[name] = module, block.number
            if kind == "String":
                self._strings[name] = module, block.number
        module.source.line = block.number
        if 0 in copies:
            self._dispensable.add(feature.name)
        if 1 not in copies:
            self._draft.post(Clause(((feature.name, 0, True),), f"{name} has the cardinality 0"))
        attributes = {**self._attributes(braces, module, block.number), **feature.attributes}
        is_abstract = attributes.pop("abstract", False) is True or feature.abstract
        groups = [group for child in block.children for group in self._groups(child, module, depth + 1)]
        self._features[name] = Feature(
            feature.name, (*feature.groups, *groups), is_abstract, attributes, feature.integer
        )
        return self._features[name]

    def _declared(self, name: str, kind: str) -> Feature:
        if kind in ("Boolean", "String"):
            self._draft.declare(name, BOOLEAN)
            return Feature(name)
        if kind == "Real":
            raise FormatError(
                f"the Real feature {name!r} can take infinitely many values. List its values as an alternative group."
            )
        self._draft.declare(selected := f"{name} (selected)", BOOLEAN)
        # Its range follows from the constraints.
        self._draft.declare(name, (0,))
        return Feature(selected, integer=name)

    def _imported(self, name: str, module: _Module, depth: int) -> Feature | None:
        """The tree of another file, if `name` is that of its root."""
        imports, alias = module.source.parsed(open_imports), name
        for _ in range(min(name.count("."), self._source.limits.nesting) if imports else 0):
            if (alias := alias.rpartition(".")[0]) in imports:
                break
        else:
            return None
        line, source = imports[alias]
        root = f"{alias}.{_declaration(source.parsed(parse_document).features[0].content).name}"
        if name != root:
            raise FormatError(
                f"only the root of an imported model can stand in the tree: {root!r}, not {name!r}."
            )
        module.used_imports.add(alias)
        # Each use costs what a copy of its text would.
        self._draft.spend("bytes", len(source.text))
        with source.placing_errors():
            return self._tree(_Module(source, f"{module.prefix}{alias}.", module.entry or line), depth)

    def _attributes(self, tokens: Tokens, module: _Module, line: int) -> dict[str, Attribute]:
        if not tokens:
            return {}
        self._draft.spend("terms", len(tokens))
        attributes = (braces := Braces()).read(tokens)
        module.formulas += [(line, formula) for formula in braces.formulas]
        if not isinstance(attributes.get("abstract", False), bool):
            braces.malformed.append(f"abstract {attributes['abstract']!r}")
        if braces.malformed and not self._malformed:
            self._malformed = module, line, braces.malformed[0]
        return attributes

    def _report_malformed(self, is_fatal: bool) -> None:
        """It matters only where constraints read attributes, or prices are taken from them."""
        if self._malformed is None:
            return
        module, line, spelling = self._malformed
        cause = f"the attribute {spelling!r} is repeated, or is not a name with one value"
        with self._within(module, line):
            if is_fatal:
                raise FormatError(f"{cause}. Put texts in quotes, and commas between attributes.")
            module.source.warn(f"{cause}. It is passed over, as is any other like it.")

    def _warn_of_strings(self) -> None:
        if not self._strings:
            return
        first, *others = self._strings
        module, line = self._strings[first]
        likewise = f" The same holds for {len(others):,} more." if others else ""
        with self._within(module, line):
            module.source.warn(
                f"the String feature {first!r} is only selected or not. Its text, which no constraint reads, "
                f"is no part of a product.{likewise}"
            )

    def _groups(self, block: Block[Tokens], module: _Module, depth: int) -> list[FeatureGroup]:
        """One group, unless it is mandatory and has features that may have no copy. Those are optional."""
        module.source.line = block.number
        kind = _PADDING.sub("", " ".join(block.content))
        check_group_kind(kind)
        if not block.children:
            raise FormatError(f"the group {kind!r} has no feature. Is the file cut short?")
        features = [self._feature(child, module, depth) for child in block.children]
        if kind == "mandatory":
            return solitary_groups((each.name not in self._dispensable, each) for each in features)
        return [FeatureGroup(kind, tuple(features))]

    def _rules(self, module: _Module, root: Feature) -> Iterator[_Rule]:
        """Posts the constraints of one file."""
        meaning = Meaning(self._draft, self._features, root, module.prefix, self._strings)
        origin = f"{module.prefix[:-1]}: " if module.prefix else ""
        try:
            with self._within(module):
                for line, tokens in module.formulas:
                    module.source.line = line
                    self._draft.spend("terms", len(tokens))
                    formula = meaning.condition(parse_formula(tokens, module.source))
                    self._draft.post(as_rule(formula, origin + spelt(tokens)))
                    yield module.source, line, formula
        finally:
            # It comes before any other error, of which it may be the cause.
            if meaning.reads_attributes:
                self._report_malformed(is_fatal=True)

    def _bound_integers(self, root: Feature, rules: list[_Rule]) -> None:
        ranges = Ranges(root, self._draft)
        ranges.narrow(formula for _, _, formula in rules)
        optional = {name for name in self._integers if not ranges.is_always_selected(name)}
        for name, (low, high) in ranges.intervals.items():
            with self._within(*self._integers[name]):
                values = _values(name, low, high)
                zero = [0] if 0 not in values and (name in optional or not values) else []
                # One value was counted when it was declared.
                self._draft.spend("values", len(values) + len(zero) - 1)
            self._draft.domains[name] = tuple(sorted([*zero, *values]))
        for source, line, formula in rules:
            rule = Predicate(formula)
            if rule.arity == 1 and (name := rule.scope[0]) in optional and not satisfies({name: 0}, rule):
                source.line = line
                source.warn(
                    f"{name!r} is 0 unless it is selected, so this constraint selects it. "
                    f"If it may be left out, start the constraint with '{name} =>'."
                )


def _declaration(tokens: Tokens) -> _Declaration:
    is_typed = len(tokens) > 1 and tokens[0] in _TYPES and name_in(tokens[1]) is not None
    kind, first, *rest = tokens if is_typed else ["Boolean", *tokens]
    if (name := name_in(first)) is None:
        raise FormatError(f"expected a feature, not {first!r}.")
    copies: tuple[int, ...] = (1,)
    if rest[:1] == ["cardinality"]:
        copies = _copies(name, "".join(rest[1:2]))
        rest = rest[2:]
    if rest and rest[0] != "{":
        raise FormatError(f"unexpected {rest[0]!r} after {name!r}. Put the name in double quotes.")
    return _Declaration(kind, name, copies, rest)


def _copies(name: str, cardinality: str) -> tuple[int, ...]:
    if not cardinality.startswith("["):
        raise FormatError(f"expected a cardinality such as [0..1] after {name!r}.")
    copies = _COPIES.get(_PADDING.sub("", cardinality))
    if copies is None:
        raise FormatError(
            f"{name!r} has a feature cardinality above one, and UVL leaves open what constraints mean for its "
            "copies. Write the copies out, in a group with that cardinality."
        )
    return copies


def _values(name: str, low: float, high: float) -> range:
    if low > high:
        return range(0)
    for side, bound, example in (("lower", -low, ">= 0"), ("upper", high, "<= 100")):
        if bound > LARGEST:
            raise FormatError(
                f"no {side} bound for the Integer feature {name!r} follows from the constraints"
                f"{', within 2**52' * (bound < inf)}. Add one, such as '{name} {example}'."
            )
    return range(int(low), int(high) + 1)
