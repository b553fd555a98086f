"""Reads the structure of an XCSP3 instance: its sections, blocks, groups and slides."""

import re
from collections.abc import Iterator

from viadom.errors import FormatError, unknown_name
from viadom.formats.draft import Draft
from viadom.formats.elements import Element, parse_xml
from viadom.formats.integers import integer
from viadom.formats.source import Source
from viadom.formats.xcsp3.forms import FORMS
from viadom.formats.xcsp3.legend import Legend
from viadom.formats.xcsp3.parts import Parts, refuse_attributes
from viadom.formats.xcsp3.templates import Template
from viadom.formats.xcsp3.terms import Terms
from viadom.formats.xcsp3.variables import declare_variables
from viadom.models.catalogue.basic import all_of
from viadom.models.constraints import Constraint
from viadom.models.expressions import Predicate, as_constraint
from viadom.models.network import Network

#: The class of a block that we wrote for one constraint of several parts.
WHOLE = "oneConstraint"


def read_xcsp3(source: Source) -> Network:
    root = source.parsed(parse_xml)
    if root.tag != "instance":
        cure = "Export the model as UVL or DIMACS." if root.tag == "featureModel" else "XCSP has <instance>."
        raise FormatError(f"XML whose root is <{root.tag}> is not supported. {cure}")
    root.only(["variables", "constraints", "objectives", "annotations"], source)
    if (kind := root.attributes.get("type", "CSP")) not in ("CSP", "COP"):
        raise FormatError(f"instances of type {kind!r} are not supported: only CSP and COP are.")
    legend = Legend.parse(root.attributes.get("note", ""))
    variables = root.one("variables")
    if re.search(r"\sas\s*=", source.text):
        _resolve_aliases(root, {}, source)
    terms = Terms(Draft(source))
    declare_variables(variables, terms)
    reader = _ConstraintReader(terms, is_ours=legend is not None)
    for section in root.all("constraints"):
        for constraint in reader.within(section):
            terms.draft.post(constraint)
    network = terms.draft.network()
    for objectives in root.all("objectives"):
        source.line = objectives.line
        source.warn("the objective is ignored: every solution counts, not only the best.")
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


class _ConstraintReader:
    def __init__(self, terms: Terms, is_ours: bool) -> None:
        self._terms, self._source = terms, terms.draft.source
        self._is_ours = is_ours

    def within(self, container: Element) -> Iterator[Constraint]:
        elements = container.only({child.tag for child in container.children}, self._source)
        refuse_attributes(container)
        for element in elements:
            self._source.line = element.line
            if element.tag == "block":
                yield from self._block(element)
            elif element.tag == "group":
                yield from self._group(element)
            elif element.tag == "slide":
                yield from self._slide(element)
            else:
                yield self._single(element, self._name(element, f"{element.tag} at line {element.line}"))

    def _name(self, element: Element, otherwise: str) -> str | None:
        """In a file of our own, a constraint has the name that it had before, or none."""
        return element.attributes.get("id") or (
            element.attributes.get("note") if self._is_ours else otherwise
        )

    def _single(self, element: Element, name: str | None) -> Constraint:
        if element.tag not in FORMS:
            raise _unsupported(element)
        parts = Parts(element, self._terms)
        constraint = FORMS[element.tag](parts)
        parts.refuse_the_rest()
        return constraint.named(name) if name else as_constraint(constraint)

    def _block(self, block: Element) -> Iterator[Constraint]:
        if block.attributes.get("class") != WHOLE:
            yield from self.within(block)
            return
        parts = list(self.within(block))
        conditions = [part.expression for part in parts if isinstance(part, Predicate)]
        whole = Predicate(all_of(conditions), self._name(block, f"block at line {block.line}"))
        yield from [whole] if len(conditions) == len(parts) else parts

    def _template(self, parent: Element, beside: str) -> Template:
        children = parent.only({child.tag for child in parent.children}, self._source)
        others = [child for child in children if child.tag != beside]
        for other in others:
            if other.tag not in FORMS:
                self._source.line = other.line
                raise _unsupported(other)
        if len(others) != 1 or len(children) == 1:
            raise FormatError(f"<{parent.tag}> takes one constraint, and at least one <{beside}>.")
        return Template(others[0], self._terms.draft)

    def _group(self, group: Element) -> Iterator[Constraint]:
        refuse_attributes(group)
        template, label = self._template(group, "args"), group.attributes.get("id")
        for number, args in enumerate(group.all("args")):
            self._source.line = args.line
            refuse_attributes(args)
            name = self._name(args, f"{label}[{number}]" if label else f"{template.tag} at line {args.line}")
            element = template.applied(self._terms.words(args.plain_text()))
            yield self._single(element, name)

    def _slide(self, slide: Element) -> Iterator[Constraint]:
        refuse_attributes(slide, ["circular"])
        template, lists = self._template(slide, "list"), slide.all("list")
        circular = slide.attributes.get("circular", "false").strip().lower() in ("true", "1")
        windows = [self._windows(each, template.arity if len(lists) == 1 else 1, circular) for each in lists]
        label = slide.attributes.get("id") or f"slide at line {slide.line} "
        for number, views in enumerate(zip(*windows)):
            element = template.applied([word for view in views for word in view])
            yield self._single(element, f"{label}[{number}]")

    def _windows(self, element: Element, width: int, circular: bool) -> Iterator[list[str]]:
        refuse_attributes(element, ["offset", "collect"])
        words = self._terms.words(element.plain_text())
        width = integer(element.attributes.get("collect", str(width)).strip())
        offset = integer(element.attributes.get("offset", "1").strip())
        if min(width, offset) < 1:
            raise FormatError("the collect and the offset of a <slide> are at least 1.")
        starts = range(0, len(words) if circular else len(words) - width + 1, offset)
        self._terms.draft.spend("terms", len(starts) * width)
        return ([words[place % len(words)] for place in range(start, start + width)] for start in starts)


def _unsupported(element: Element) -> FormatError:
    return FormatError(f"<{element.tag}> is not supported. {unknown_name('constraint', element.tag, FORMS)}")
