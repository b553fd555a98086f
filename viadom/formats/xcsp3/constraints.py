"""Reads what holds constraints together: blocks, groups, slides, logic and reification."""

from collections.abc import Callable, Iterator

from viadom.errors import FormatError, unknown_name
from viadom.formats.parsing.elements import Element
from viadom.formats.parsing.outline import refuse_attributes
from viadom.formats.xcsp3.forms import FORMS
from viadom.formats.xcsp3.parts import LABELS, Parts
from viadom.formats.xcsp3.templates import Template
from viadom.formats.xcsp3.terms import Terms
from viadom.models.builders.basic import all_of, if_then_else
from viadom.models.constraints import Constraint
from viadom.models.expressions import Expression, Predicate, as_constraint

#: The class of a block that we wrote for one constraint of several parts.
WHOLE = "oneConstraint"
#: For each logical element: its operator, and how many constraints it takes. None is any number.
_LOGIC = {
    **{tag: (tag, None) for tag in ("and", "or", "xor", "iff")},
    **{"not": ("not", 1), "ifThen": ("imp", 2), "ifThenElse": ("if", 3)},
}
#: For each attribute: how it ties the constraint to its variable.
_REIFICATIONS: dict[str, Callable[[Expression, Expression], Expression]] = {
    "reifiedBy": Expression.iff,
    "hreifiedFrom": lambda condition, flag: flag.implies(condition),
    "hreifiedTo": Expression.implies,
}
_TAGS = (*FORMS, *_LOGIC, "slide")


class ConstraintReader:
    def __init__(self, terms: Terms, is_ours: bool) -> None:
        self._terms, self._draft, self._source = terms, terms.draft, terms.draft.source
        self._is_ours = is_ours

    def within(self, container: Element) -> Iterator[Constraint]:
        for element in self._children(container):
            self._source.line = element.line
            if element.tag == "block":
                yield from self._block(element)
            elif element.tag == "group":
                yield from self._group(element)
            elif element.tag == "slide" and _REIFICATIONS.keys().isdisjoint(element.attributes):
                label = element.attributes.get("id") or f"slide at line {element.line} "
                for number, step in enumerate(self._steps(parts := Parts(element, self._terms))):
                    yield self._single(step, f"{label}[{number}]")
                parts.refuse_the_rest()
            else:
                yield self._single(element, self._name(element, f"{element.tag} at line {element.line}"))

    def _children(self, container: Element) -> list[Element]:
        children = container.only({child.tag for child in container.children}, self._source)
        refuse_attributes(container, LABELS)
        return children

    def _name(self, element: Element, otherwise: str) -> str | None:
        """In a file of our own, a constraint has the name that it had before, or none."""
        return element.attributes.get("id") or (
            element.attributes.get("note") if self._is_ours else otherwise
        )

    def _single(self, element: Element, name: str | None) -> Constraint:
        constraint = self._meaning(element)
        return constraint.named(name) if name else as_constraint(constraint)

    def _meaning(self, element: Element) -> Constraint | Expression:
        parts = Parts(element, self._terms)
        if element.tag in FORMS:
            meaning = FORMS[element.tag](parts)
        elif element.tag in _LOGIC:
            meaning = self._logic(parts)
        elif element.tag == "slide":
            meaning = all_of(map(self._condition, self._steps(parts)))
        else:
            raise _unsupported(element)
        # A second such attribute stays unread, and is refused.
        if element.attributes and (attribute := min(_REIFICATIONS.keys() & element.attributes, default="")):
            flag = self._draft.variable(parts.attribute(element, attribute, ""))
            if len(domain := self._draft.domains[flag.name]) > 2 or not set(domain) <= {0, 1}:
                raise FormatError(f"{attribute} needs a variable of 0 and 1, but {flag} has other values.")
            meaning = _REIFICATIONS[attribute](self._draft.condition(meaning), flag)
        parts.refuse_the_rest()
        return meaning

    def _condition(self, element: Element) -> Expression:
        outer, self._source.line = self._source.line, element.line
        condition = self._draft.condition(self._meaning(element))
        self._source.line = outer
        return condition

    def _logic(self, parts: Parts) -> Expression:
        operator, wanted = _LOGIC[parts.element.tag]
        self._draft.spend("terms", len(parts.children))
        conditions = tuple(self._condition(parts.nested(child)) for child in parts.children)
        if not conditions or wanted not in (None, len(conditions)):
            raise FormatError(
                f"<{parts.element.tag}> takes {wanted or 'one or more'} constraints, not {len(conditions)}."
            )
        return if_then_else(*conditions) != 0 if operator == "if" else Expression(operator, conditions)

    def _block(self, block: Element) -> Iterator[Constraint]:
        if block.attributes.get("class") != WHOLE:
            yield from self.within(block)
            return
        parts = list(self.within(block))
        conditions = [part.expression for part in parts if isinstance(part, Predicate)]
        whole = Predicate(all_of(conditions), self._name(block, f"block at line {block.line}"))
        yield from [whole] if len(conditions) == len(parts) else parts

    def _template(self, parent: Element, beside: str) -> Element:
        others = [child for child in parent.children if child.tag != beside]
        for other in others:
            if other.tag not in _TAGS:
                self._source.line = other.line
                raise _unsupported(other)
        if len(others) != 1 or len(parent.children) == 1:
            raise FormatError(f"<{parent.tag}> takes one constraint, and at least one <{beside}>.")
        return others[0]

    def _group(self, group: Element) -> Iterator[Constraint]:
        uses = [child for child in self._children(group) if child.tag == "args"]
        template, label = Template(self._template(group, "args"), self._draft), group.attributes.get("id")
        for number, args in enumerate(uses):
            self._source.line = args.line
            refuse_attributes(args, LABELS)
            name = self._name(args, f"{label}[{number}]" if label else f"{template.tag} at line {args.line}")
            yield self._single(template.applied(self._terms.words(args.plain_text())), name)

    def _steps(self, slide: Parts) -> Iterator[Element]:
        """The first list sets the number of steps. Any list that runs out starts over."""
        template = Template(slide.nested(self._template(slide.element, "list")), self._draft)
        circular, lists = slide.flag(slide.element, "circular"), slide.all("list")
        widths = [slide.number(each, "collect", template.arity if len(lists) == 1 else 1) for each in lists]
        offsets = [slide.number(each, "offset", 1) for each in lists]
        if min(*widths, *offsets) < 1:
            raise FormatError("the collect and the offset of a <slide> are at least 1.")
        rows = list(map(self._terms.words, slide.texts("list")))
        steps = len(range(0, len(rows[0]) if circular else len(rows[0]) - widths[0] + 1, offsets[0]))
        if steps and not all(rows):
            raise FormatError("a <list> of the <slide> is empty.")
        self._draft.spend("terms", steps * sum(widths))
        for step in range(steps):
            windows = zip(rows, offsets, widths)
            yield template.applied(
                [
                    row[(step * offset + at) % len(row)]
                    for row, offset, width in windows
                    for at in range(width)
                ]
            )


def _unsupported(element: Element) -> FormatError:
    return FormatError(f"<{element.tag}> is not supported. {unknown_name('constraint', element.tag, _TAGS)}")
