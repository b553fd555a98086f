"""Walks the expression of one constraint, and turns it into forms and then primitives."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from itertools import combinations, pairwise
from typing import Any

import numpy as np

from viadom.errors import ModelError
from viadom.flat import arithmetic
from viadom.flat.builder import Builder
from viadom.flat.forms import MAGNITUDE_LIMIT, ONE, UNBOUNDED, ZERO, Form, require_in_range
from viadom.flat.logic import Logic
from viadom.models.expressions import Expression, Variable, nodes
from viadom.models.operators import CONNECTIVES, DEFINITIONS, FUNCTIONS, MIRRORED, is_global_constraint
from viadom.models.values import Value
from viadom.runtime.deadline import Deadline

#: A condition as (form, low, high, inside): the form lies between the bounds or, if not `inside`, does not.
_Test = tuple[Form, int, int, bool]

_BOUNDS = {"lt": (-UNBOUNDED, -1), "le": (-UNBOUNDED, 0), "gt": (1, UNBOUNDED), "ge": (0, UNBOUNDED)}


def is_non_linear(condition: Any) -> bool:
    """Whether it multiplies two unknowns, or divides one."""
    return any(
        sum(isinstance(each, Expression) for each in node.operands) > (node.operator == "mul")
        for node in nodes(condition)
        if node.operator in ("mul", "div", "mod", "floordiv", "floormod", "pow")
    )


def _fitness_to_divide_by(factor: Form) -> tuple[bool, int]:
    return len(factor.scope) == 1, factor.high - factor.low


def _leaf(form: Form) -> Expression:
    return Expression("form", (form,))


class PredicateLowering:
    """A number comes with `needs`: the conditions under which it is defined. The nearest test takes them over."""

    def __init__(
        self,
        builder: Builder,
        variable: Callable[[str], Form],
        number: Callable[[Value], int],
        most_cells: Callable[[], int],
        deadline: Deadline,
    ) -> None:
        self._logic, self._variable, self.deadline = Logic(builder), variable, deadline
        self.number, self._most_cells = number, most_cells
        # Holding each expression keeps its address from being used again.
        self._done: dict[int, tuple[Expression, Form, list[Form]]] = {}

    # What decompositions ask for

    def values(self, item: Expression) -> Sequence[int]:
        form = self._form(item, [])
        return np.unique(form.numbers).tolist() if len(form.scope) <= 1 else range(form.low, form.high + 1)

    def shared(self, expression: Expression) -> Expression:
        tabulating, self._logic.tabulating = self._logic.tabulating, False
        form = self._logic.linear(self._form(expression, []))
        self._logic.tabulating = tabulating
        return _leaf(form)

    def hidden(self, size: int) -> Expression:
        return _leaf(self._logic.helper(np.arange(size)))

    # Conditions that must hold

    def post_constraint(self, condition: Expression) -> None:
        """Several conditions on the same two variables become one table, on which propagation is exact."""
        if condition.operator == "and" and not any(
            is_global_constraint(node.operator) for node in nodes(condition)
        ):
            scope = self._scope(condition)
            if (
                len(scope) == 2
                and min(map(self._logic.builder.size, scope)) > 2
                and self._logic.is_small(scope)
            ):
                return self.post(condition != 0)
        return self.post(condition)

    def post(self, condition: Any, holds: bool = True) -> None:
        self.deadline.check()
        logic, operator = self._logic, getattr(condition, "operator", "")
        needs: list[Form] = []
        logic.tabulating, logic.most_cells = False, 0
        if operator == "not":
            self.post(condition.operands[0], not holds)
        elif operator == ("and" if holds else "or"):
            for part in condition.operands:
                self.post(part, holds)
        elif operator == "table":
            self._post_table(*condition.operands)
        elif holds and is_global_constraint(operator):
            operands = self._leaves(condition.operands, needs)
            if operator != "all_different" or not self._post_distinct(*operands):
                for part in DEFINITIONS[operator].decomposition(self, *operands):
                    self.post(part)
        else:
            logic.tabulating = logic.is_small(scope := self._scope(condition))
            if not logic.tabulating and is_non_linear(condition):
                logic.most_cells = self._most_cells()
                logic.tabulating = logic.is_small(scope)
                logic.most_cells *= logic.tabulating
            form, low, high, inside = self._test(condition, needs)
            if needs and (not holds or logic.tabulating):
                logic.require(self._outcome((form, low, high, inside), needs), 1, 1, holds)
                return
            logic.require(form, low, high, inside == holds)
        for need in needs:
            logic.require(need)

    def _post_distinct(self, items: Sequence[Expression], excepting: frozenset[Value]) -> bool:
        forms: dict[int, Form] = {}
        for item in items:
            form = self._logic.compact(item.operands[0])
            if len(form.scope) > 1:
                return False
            if not form.scope or form.scope[0] in forms:
                form = self._logic.copy(form)
            forms[form.scope[0]] = form
        if len(forms) > 1:
            numbers = [form.numbers for form in forms.values()]
            self._logic.builder.add_distinct(list(forms), numbers, list(map(self.number, excepting)))
        return True

    def _post_table(self, items: Sequence[Expression], rows: list[tuple[int, ...]]) -> None:
        scope, columns = [], []
        for item, wanted in zip(items, np.array(rows).T):
            form = self._form(item, [])
            if len(form.scope) != 1 or len(np.unique(form.numbers)) < len(form.numbers):
                plain, form = form, self._logic.helper(np.unique(wanted))
                self._logic.require(*self._logic.difference(plain, form))
            offsets = {number: offset for offset, number in enumerate(form.numbers.tolist())}
            scope.append(form.scope[0])
            columns.append([offsets.get(number, -1) for number in wanted.tolist()])
        cells = np.array(columns, np.int32)
        self._logic.builder.add_table(scope, np.ascontiguousarray(cells[:, (cells >= 0).all(axis=0)]))

    def _scope(self, condition: Any) -> set[int]:
        leaves = (node for node in nodes(condition) if node.operator in ("variable", "form"))
        return {variable for leaf in leaves for variable in self._form(leaf, []).scope}

    # Conditions that may or may not hold

    def _test(self, condition: Any, needs: list[Form]) -> _Test:
        logic, operator = self._logic, getattr(condition, "operator", "form")
        if operator in FUNCTIONS or operator == "form":
            return self._form(condition, needs), 0, 0, False
        operands = condition.operands
        if operator in CONNECTIVES:
            return self._connective(operator, operands)
        if is_global_constraint(operator):
            parts = DEFINITIONS[operator].decomposition(self, *self._leaves(operands, needs))
            return self._connective("and", list(parts))
        if operator == "in":
            return self._membership(self._form(operands[0], needs), operands[1])
        if not logic.tabulating and (test := self._bounded(operator, operands, needs)):
            return test
        forms = [self._form(operand, needs) for operand in operands]
        if operator in _BOUNDS:
            return forms[0] - forms[1], *_BOUNDS[operator], True
        if len(forms) == 2:
            return *logic.difference(*forms), operator == "eq"
        if operator == "eq":
            return Form.total(~logic.equal(*pair) for pair in pairwise(forms)), 0, 0, True
        return Form.total(logic.equal(*pair) for pair in combinations(forms, 2)), 0, 0, True

    def _bounded(self, operator: str, operands: Sequence[Any], needs: list[Form]) -> _Test | None:
        """A product or a quotient that is compared with a number is never worked out: the bound is moved inside."""
        match operands:
            case (Expression("mul" | "div" | "floordiv") as subject, int(bound)):
                pass
            case (int(bound), Expression("mul" | "div" | "floordiv") as subject):
                operator = MIRRORED.get(operator, operator)
            case _:
                return None
        if not is_non_linear(subject) or self._logic.is_small(self._scope(subject)):
            return None
        require_in_range(bound)
        if operator in _BOUNDS:
            excess = self._excess(subject, bound + (operator in ("gt", "le")), needs)
            return excess, 0, UNBOUNDED, operator in ("ge", "gt")
        reached, passed = (
            self._logic.within(self._excess(subject, each, needs), 0) for each in (bound, bound + 1)
        )
        return reached + ~passed, 2, UNBOUNDED, operator == "eq"

    def _excess(self, operand: Any, bound: int, needs: list[Form]) -> Form:
        """A form that is at least 0 exactly where `operand` is at least `bound`."""
        match operand:
            case Expression("div" | "floordiv" as operator, (dividend, by)) if (
                divisor := self._form(by, needs)
            ).low > 0:
                # Rounded toward zero, a quotient is at least -1 for all above -2 times the divisor.
                lenient = int(operator == "div" and bound <= 0)
                require_in_range(divisor.high * (bound - lenient))
                least = divisor * (bound - lenient) + Form.of(lenient)
                return (
                    self._form(dividend, needs) - least
                    if least.scope
                    else self._excess(dividend, least.low, needs)
                )
            case Expression("mul", factors) if len(factors) > 1:
                forms = sorted((self._form(factor, needs) for factor in factors), key=_fitness_to_divide_by)
                if len(forms[-1].scope) == 1:
                    others = reduce(partial(arithmetic.product, self._logic), forms[:-1])
                    return arithmetic.product_excess(self._logic, forms[-1], others, bound)
        return self._form(operand, needs) - Form.of(bound)

    def _connective(self, operator: str, operands: Sequence[Any]) -> _Test:
        if operator in ("or", "imp"):
            return Form.total(self._disjuncts(Expression(operator, tuple(operands)))), 1, UNBOUNDED, True
        truths = [self._truth(operand) for operand in operands]
        if operator == "not":
            return truths[0], 0, 0, True
        if operator == "and":
            return Form.total(truths), len(truths), UNBOUNDED, True
        if operator == "iff" and len(truths) == 2:
            return truths[0] - truths[1], 0, 0, True
        if operator == "iff":
            return Form.total(truths), 1, len(truths) - 1, False
        parity = reduce(lambda left, right: ~self._logic.equal(left, right), truths[:-1] or [ZERO])
        return Form.total([parity, *truths[-1:]]), 1, 1, True

    def _disjuncts(self, condition: Any, holds: bool = True) -> Iterator[Form]:
        """Opens nested disjunctions, so that they need no helper."""
        operator = getattr(condition, "operator", "")
        if operator == "not":
            yield from self._disjuncts(condition.operands[0], not holds)
        elif operator == ("or" if holds else "and"):
            for part in condition.operands:
                yield from self._disjuncts(part, holds)
        elif operator == "imp" and holds:
            yield from self._disjuncts(condition.operands[0], holds=False)
            yield from self._disjuncts(condition.operands[1])
        else:
            yield self._truth(condition) if holds else ~self._truth(condition)

    def _membership(self, form: Form, members: frozenset[Value] | range) -> _Test:
        if isinstance(members, range):
            # Only the part that the form can reach counts, and that stops short of the numbers of strings.
            members = members if members.step > 0 else members[::-1]
            start = max(members.start, form.low + (members.start - form.low) % members.step)
            members = range(start, min(members.stop, form.high + 1, MAGNITUDE_LIMIT + 1), members.step)
            if members.step == 1 or not members:
                return (form, members.start, members.stop - 1, True) if members else (ZERO, 1, 1, True)
            if len(form.scope) <= 1:
                members = frozenset(number for number in np.ravel(form.numbers).tolist() if number in members)
        numbers = sorted(map(self.number, members))
        result = self._logic.tabulated(lambda grid: np.isin(grid, numbers), form)
        if result is None:
            form = self._logic.compact(form)
            result = Form.total(self._logic.within(form, number, number) for number in numbers)
        return result, 1, UNBOUNDED, True

    def _outcome(self, test: _Test, needs: list[Form]) -> Form:
        form, low, high, inside = test
        result = self._logic.within(form, low, high)
        return self._logic.all_of([result if inside else ~result, *needs])

    def _truth(self, operand: Any) -> Form:
        needs: list[Form] = []
        return self._logic.all_of([self._logic.truth(self._form(operand, needs)), *needs])

    # Numbers

    def _form(self, operand: Any, needs: list[Form]) -> Form:
        if not isinstance(operand, Expression):
            return Form.of(self.number(operand))
        if isinstance(operand, Variable):
            return self._variable(operand.name)
        if operand.operator == "form":
            return operand.operands[0]
        if id(operand) not in self._done:
            self.deadline.check()
            own: list[Form] = []
            if operand.operator in FUNCTIONS:
                form = self._function(operand.operator, operand.operands, own)
                self._done[id(operand)] = operand, form, [need for need in own if need.low == 0]
            else:
                self._done[id(operand)] = operand, self._outcome(self._test(operand, own), own), []
        _, form, own = self._done[id(operand)]
        needs.extend(own)
        return form

    def _leaves(self, operand: Any, needs: list[Form]) -> Any:
        """The operands of a global constraint, each rewritten once. Flags and other parameters stay as they are."""
        if isinstance(operand, tuple):
            return tuple(self._leaves(item, needs) for item in operand)
        if isinstance(operand, Expression | int | str) and not isinstance(operand, bool):
            form = self._form(operand, needs)
            return _leaf(form if self._logic.tabulating else self._logic.linear(form))
        return operand

    def _function(self, operator: str, operands: Sequence[Any], needs: list[Form]) -> Form:
        logic = self._logic
        if operator in DEFINITIONS:
            return self._form(
                DEFINITIONS[operator].decomposition(self, *self._leaves(operands, needs)), needs
            )
        if operator == "if":
            return self._if(operands, needs)
        if operator == "element":
            options, position = (
                [self._form(item, needs) for item in operands[0]],
                self._form(operands[1], needs),
            )
            needs.append(logic.within(position, 0, len(options) - 1))
            return arithmetic.choice(logic, options, position)
        result = self._arithmetic(operator, [self._form(operand, needs) for operand in operands], needs)
        require_in_range(result.magnitude)
        return result

    def _if(self, operands: Sequence[Any], needs: list[Form]) -> Form:
        logic, condition, branches = self._logic, self._truth(operands[0]), []
        for operand, taken in ((operands[2], ~condition), (operands[1], condition)):
            own: list[Form] = []
            branches.append(self._form(operand, own))
            needs.extend(logic.any_of([~taken, need]) for need in own)
        return arithmetic.choice(logic, branches, condition)

    def _arithmetic(self, operator: str, forms: list[Form], needs: list[Form]) -> Form:
        logic = self._logic
        match operator:
            case "add":
                return Form.total(forms)
            case "sub":
                return forms[0] - forms[1]
            case "neg":
                return forms[0] * -1
            case "mul":
                return reduce(lambda left, right: arithmetic.product(logic, left, right), forms or [ONE])
            case "abs":
                return arithmetic.absolute(logic, forms[0])
            case "dist":
                return arithmetic.absolute(logic, forms[0] - forms[1])
            case "max":
                return arithmetic.maximum(logic, forms)
            case "min":
                return arithmetic.maximum(logic, [form * -1 for form in forms]) * -1
            case "pow":
                needs.append(logic.within(forms[1], 0))
                return arithmetic.power(logic, *forms)
            case "div" | "mod" | "floordiv" | "floormod":
                zero, floor = logic.within(forms[1], 0, 0), operator.startswith("floor")
                needs.append(~zero)
                return arithmetic.division(logic, forms[0], forms[1] + zero, floor)[operator.endswith("mod")]
        raise ModelError(f"The operator {operator!r} has no lowering.")
