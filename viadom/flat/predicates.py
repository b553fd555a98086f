"""Walks the expression of one constraint, and turns it into primitives.

The primitives are what the back ends solve: clauses, tables, sums and all-different. A back end may also keep some
global constraints whole. Any other is replaced by its decomposition, which is an expression again.

Each part of the expression is met in one of three roles, and this file has a section for each:

1. A condition that must hold, or must fail, is *posted*: it becomes primitives at once.
2. A condition that may or may not hold becomes a `Bounded(form, low, high, inside)`: the number `form` lies between
   the bounds or, if not `inside`, does not. By default there is no upper bound.
3. A number becomes a `Form`: a constant, plus a weight for each value of some variables. A condition that is used as
   a number is a *truth*: 1 where it holds and 0 elsewhere, which may take a hidden helper variable. `~` negates one.

For example, over large domains `(x + y < 5) | (z == 1)` is posted as "at least one of two truths is 1". The first is a
helper that is tied to the sum `x + y - 5 <= -1`. The second is a weight of 1 on one value of z.

A number can be undefined, as `x // 0` is. So each method that makes one is given a list, `needs`, and adds to it the
truths under which the number is defined. The nearest condition around the number is false unless they all hold.

A condition on few combinations of values is *tabulated*: each step is worked out for all of them at once, and the
result is one table. On the way, a form has weights for combinations of values. It is called linear if it has none such.
`Logic` holds the switch, `tabulating`, and makes the helpers and primitives.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from viadom.flat import arithmetic, comparisons, whole
from viadom.flat.builder import Builder
from viadom.flat.comparisons import INEQUALITIES, Bounded
from viadom.flat.forms import ZERO, Form, require_in_range
from viadom.flat.logic import Logic
from viadom.models.expressions import Expression, Variable, nodes
from viadom.models.operators import CONNECTIVES, DEFINITIONS, FUNCTIONS, MIRRORED, is_global_constraint
from viadom.models.values import Value
from viadom.runtime.deadline import Deadline

#: The operator of a leaf that holds a finished form. Decompositions get their operands as such leaves. The needs of
#: those operands were collected when the leaves were made, so what a decomposition asks about them can ignore needs.
_LEAF = "form"
#: Stands for the operator of a plain value.
_CONSTANT = "constant"
#: In `_post_table`, it marks a cell whose number the item cannot take. Such a row is dropped.
_IMPOSSIBLE = -1


class _Rewritten(NamedTuple):
    """What a part of the expression has become. It is looked up by the `id` of that part."""

    #: Holding the expression keeps Python from giving its `id` to another.
    expression: Expression
    form: Form
    needs: list[Form]


class PredicateLowering:
    """Serves one constraint. `variable` gives the form of a name, and `number` the integer for a value.

    `most_cells` gives the most combinations over which a condition with a product or a quotient may be tabulated.
    """

    def __init__(
        self,
        builder: Builder,
        variable: Callable[[str], Form],
        number: Callable[[Value], int],
        most_cells: Callable[[], int],
        deadline: Deadline,
    ) -> None:
        self.number = number
        self.deadline = deadline
        self._logic = Logic(builder)
        self._variable = variable
        self._most_cells = most_cells
        #: A part that stands in several places is rewritten once.
        self._rewritten: dict[int, _Rewritten] = {}

    # What decompositions may ask for. `Context` in `models/builders/operands.py` describes each.

    def values(self, item: Expression) -> Sequence[int]:
        """In ascending order, all numbers that `item` can be, and perhaps more."""
        form = self._form(item, [])
        if len(form.scope) > 1:
            return range(form.low, form.high + 1)
        return np.unique(form.numbers).tolist()

    def shared(self, expression: Expression) -> Expression:
        """`expression` as a leaf, so that it is rewritten once however often it is used."""
        was_tabulating = self._logic.tabulating
        self._logic.tabulating = False
        form = self._logic.linear(self._form(expression, []))
        self._logic.tabulating = was_tabulating
        return _leaf(form)

    def hidden(self, size: int) -> Expression:
        """A new helper variable from 0 to `size - 1`."""
        return _leaf(self._logic.helper(np.arange(size)))

    # 1. Conditions that must hold

    def post_constraint(self, condition: Expression) -> None:
        if self._is_better_as_one_table(condition):
            # `!=` builds an expression with the same meaning. `_post` splits a conjunction, but not a comparison.
            condition = condition != 0
        self._post(condition)

    def _is_better_as_one_table(self, condition: Expression) -> bool:
        """Whether it is a small conjunction on two variables. GAC on one table is stronger than on each part."""
        if condition.operator != "and":
            return False
        if any(is_global_constraint(node.operator) for node in nodes(condition)):
            return False
        scope = self._scope(condition)
        if len(scope) != 2:
            return False
        # On a Boolean variable the parts are mostly clauses, which cost less than a table.
        has_boolean = min(map(self._logic.builder.size, scope)) <= 2
        return not has_boolean and self._logic.is_small(scope)

    def _post(self, condition: Any, holds: bool = True) -> None:
        """Require that `condition` is true or, if not `holds`, false."""
        self.deadline.check()
        # Whether to tabulate is decided anew for each posted condition.
        self._logic.tabulating = False
        self._logic.most_cells = 0
        operator = _operator_of(condition)
        if operator == "not":
            self._post(condition.operands[0], not holds)
        elif (operator == "and" and holds) or (operator == "or" and not holds):
            for part in condition.operands:
                self._post(part, holds)
        elif operator == "table":
            # Only a decomposition that is never negated states a table, so `holds` is true.
            self._post_table(*condition.operands)
        elif holds and is_global_constraint(operator):
            self._post_global(condition)
        elif holds and operator == "xor" and len(condition.operands) > 2 and self._logic.builder.keeps("xor"):
            whole.xor(self._logic, [self._truth(operand) for operand in condition.operands])
        else:
            self._post_bounded(condition, holds)

    def _post_bounded(self, condition: Any, holds: bool) -> None:
        """Post a condition that is not split any further, as bounds on one form."""
        logic = self._logic
        self._decide_on_tabulating(condition)
        needs: list[Form] = []
        bounded = self._bounded(condition, needs)
        if needs and (logic.tabulating or not holds):
            # The needs cannot be required on their own if the condition must fail, since it fails where one of them
            # does. And when tabulating, they belong in the one table. So both cases take the truth of the whole.
            logic.require(self._as_number(bounded, needs), 1, 1, inside=holds)
            return
        must_be_inside = bounded.inside if holds else not bounded.inside
        logic.require(bounded.form, bounded.low, bounded.high, inside=must_be_inside)
        for need in needs:
            logic.require(need)

    def _decide_on_tabulating(self, condition: Any) -> None:
        """Tabulate a condition whose variables have few combinations.

        Products and quotients propagate poorly in pieces, so a larger table is worth it for them, unless the back end
        takes products whole. `logic.most_cells` raises the limit of `is_small`, and 0 leaves the usual one.
        """
        logic = self._logic
        scope = self._scope(condition)
        logic.tabulating = logic.is_small(scope)
        if logic.tabulating or not is_non_linear(condition) or logic.builder.keeps("product"):
            return
        logic.most_cells = self._most_cells()
        logic.tabulating = logic.is_small(scope)
        if not logic.tabulating:
            logic.most_cells = 0

    def _post_global(self, condition: Expression) -> None:
        """Whole if that is possible, and otherwise as its decomposition."""
        needs: list[Form] = []
        operands = self._leaves(condition.operands, needs)
        if not self._post_whole(condition.operator, _forms_in(operands)):
            for part in DEFINITIONS[condition.operator].decomposition(self, *operands):
                self._post(part)
        for need in needs:
            self._logic.require(need)

    def _post_whole(self, operator: str, operands: tuple[Any, ...]) -> bool:
        """Post a global constraint without its decomposition. False if that cannot be done."""
        if operator == "all_different":
            return self._post_distinct(*operands)
        return operator in whole.CONSTRAINTS and whole.CONSTRAINTS[operator](self._logic, *operands)

    def _post_distinct(self, items: Sequence[Form], excepting: frozenset[Value]) -> bool:
        """The primitive needs a variable of its own for each item. False if an item is too wide for one."""
        by_variable: dict[int, Form] = {}
        for item in items:
            form = self._logic.compact(item)
            if len(form.scope) > 1:
                return False
            if not form.scope or form.scope[0] in by_variable:
                # A constant has no variable, and this one may be taken, so tie the item to a new helper.
                form = self._logic.copy(form)
            by_variable[form.scope[0]] = form
        if len(by_variable) > 1:
            numbers = [form.numbers for form in by_variable.values()]
            excepted = [self.number(value) for value in excepting]
            self._logic.builder.add_distinct(list(by_variable), numbers, excepted)
        return True

    def _post_table(self, items: Sequence[Expression], rows: list[tuple[int, ...]]) -> None:
        """The `items` take one of these rows of numbers. Only decompositions state such tables."""
        scope = []
        columns = []
        for item, column in zip(items, np.array(rows).T):
            form = self._form(item, [])
            if not _tells_values_apart(form):
                # A cell names one value of one variable, so a helper that equals the item takes its column.
                stand_in = self._logic.helper(np.unique(column))
                self._logic.require_equal(form, stand_in)
                form = stand_in
            offsets = {number: offset for offset, number in enumerate(form.numbers.tolist())}
            scope.append(form.scope[0])
            columns.append([offsets.get(number, _IMPOSSIBLE) for number in column.tolist()])
        cells = np.array(columns, np.int32)
        is_possible = (cells != _IMPOSSIBLE).all(axis=0)
        self._logic.builder.add_table(scope, np.ascontiguousarray(cells[:, is_possible]))

    def _scope(self, condition: Any) -> set[int]:
        """The numbers of the variables in it, with those of the helpers in its leaves."""
        scope: set[int] = set()
        for node in nodes(condition):
            if node.operator in ("variable", _LEAF):
                scope.update(self._form(node, []).scope)
        return scope

    # 2. Conditions that may or may not hold

    def _bounded(self, condition: Any, needs: list[Form]) -> Bounded:
        operator = _operator_of(condition)
        if operator in (_CONSTANT, _LEAF) or operator in FUNCTIONS:
            # A number is true unless it is 0.
            return Bounded(self._form(condition, needs), 0, 0, inside=False)
        operands = condition.operands
        if operator in CONNECTIVES:
            return self._connective(operator, operands)
        if is_global_constraint(operator):
            parts = DEFINITIONS[operator].decomposition(self, *self._leaves(operands, needs))
            return self._connective("and", list(parts))
        if operator == "in":
            item = self._form(operands[0], needs)
            members = operands[1]
            return comparisons.membership(self._logic, item, members, self.number)
        # All that is left is a comparison.
        if not self._logic.tabulating:
            bounded = self._product_against_number(operator, operands, needs)
            if bounded is not None:
                return bounded
        sides = [self._form(operand, needs) for operand in operands]
        return comparisons.compared(self._logic, operator, sides)

    def _connective(self, operator: str, operands: Sequence[Any]) -> Bounded:
        """Each connective is a bound on how many of its operands are true."""
        if operator in ("or", "imp"):
            disjuncts = self._disjuncts(Expression(operator, tuple(operands)))
            return Bounded(Form.total(disjuncts), 1)
        truths = [self._truth(operand) for operand in operands]
        if operator == "not":
            return Bounded(truths[0], 0, 0)
        if operator == "and":
            return Bounded(Form.total(truths), len(truths))
        if operator == "iff" and len(truths) == 2:
            return Bounded(truths[0] - truths[1], 0, 0)
        if operator == "iff":
            # None of them is true, or all are.
            return Bounded(Form.total(truths), 1, len(truths) - 1, inside=False)
        return self._odd_number_of(truths)

    def _odd_number_of(self, truths: list[Form]) -> Bounded:
        """For "xor": exactly one of the last operand and the parity of the others is 1."""
        if len(truths) <= 1:
            return Bounded(Form.total([ZERO, *truths]), 1, 1)
        parity = truths[0]
        for truth in truths[1:-1]:
            parity = ~self._logic.equal(parity, truth)
        return Bounded(parity + truths[-1], 1, 1)

    def _disjuncts(self, condition: Any, holds: bool = True) -> Iterator[Form]:
        """Truths of which at least one is 1 exactly where `condition` is true or, if not `holds`, false.

        Nested disjunctions are flattened, so the inner ones need no helper.
        """
        operator = _operator_of(condition)
        if operator == "not":
            yield from self._disjuncts(condition.operands[0], not holds)
        elif (operator == "or" and holds) or (operator == "and" and not holds):
            for part in condition.operands:
                yield from self._disjuncts(part, holds)
        elif operator == "imp" and holds:
            premise, conclusion = condition.operands
            yield from self._disjuncts(premise, holds=False)
            yield from self._disjuncts(conclusion)
        elif holds:
            yield self._truth(condition)
        else:
            yield ~self._truth(condition)

    def _product_against_number(
        self, operator: str, operands: Sequence[Any], needs: list[Form]
    ) -> Bounded | None:
        """The comparison of a large product or quotient with a constant. `None` for any other comparison.

        Where it can, it spares the helper for the result: for a positive y, `x // y >= 3` becomes `x - 3 * y >= 0`.
        """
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
        if operator in INEQUALITIES:
            # Each is "at least" or its negation, and "more than 3" is "at least 4".
            least = bound + 1 if operator in ("gt", "le") else bound
            return Bounded(self._excess(subject, least, needs), 0, inside=operator in ("ge", "gt"))
        # That leaves "eq" and "ne". To equal the bound is to reach it and not to pass it.
        reaches = self._logic.within(self._excess(subject, bound, needs), 0)
        passes = self._logic.within(self._excess(subject, bound + 1, needs), 0)
        return Bounded(reaches + ~passes, 2, inside=operator == "eq")

    def _excess(self, operand: Any, bound: int, needs: list[Form]) -> Form:
        """A form that is at least 0 exactly where `operand` is at least `bound`."""
        operator = _operator_of(operand)
        excess = None
        if operator in ("div", "floordiv"):
            excess = self._quotient_excess(operand, bound, needs)
        elif operator == "mul" and len(operand.operands) > 1:
            excess = self._product_excess(operand, bound, needs)
        if excess is None:
            excess = self._form(operand, needs) - Form.of(bound)
        return excess

    def _quotient_excess(self, quotient: Expression, bound: int, needs: list[Form]) -> Form | None:
        """With a positive divisor, a bound on the quotient is one on the dividend. `None` for any other divisor.

        "div" rounds toward zero, and "floordiv" rounds down.
        """
        dividend = quotient.operands[0]
        divisor = self._form(quotient.operands[1], needs)
        if divisor.low <= 0:
            return None
        if quotient.operator == "div" and bound <= 0:
            # A negative quotient is rounded up, so it reaches the bound for any dividend above divisor * (bound - 1).
            require_in_range(divisor.high * (bound - 1))
            least_dividend = divisor * (bound - 1) + Form.of(1)
        else:
            require_in_range(divisor.high * bound)
            least_dividend = divisor * bound
        if least_dividend.scope:
            return self._form(dividend, needs) - least_dividend
        # The bound on the dividend is a constant, so it can move on into a dividend that is itself a product.
        return self._excess(dividend, least_dividend.constant, needs)

    def _product_excess(self, product: Expression, bound: int, needs: list[Form]) -> Form | None:
        """The widest factor that has a single variable is left out of the product. `None` if there is no such factor.

        Each of its values puts a bound on the rest: for a positive x, `x * y >= 12` is `y - ceil(12 / x) >= 0`.
        """
        factors = [self._form(factor, needs) for factor in product.operands]
        factors.sort(key=lambda factor: (len(factor.scope) == 1, factor.width))
        left_out = factors.pop()
        if len(left_out.scope) != 1:
            return None
        rest = arithmetic.product_of(self._logic, factors)
        return arithmetic.product_excess(self._logic, left_out, rest, bound)

    def _as_number(self, bounded: Bounded, needs: list[Form]) -> Form:
        """1 where the condition and all its `needs` hold, and 0 elsewhere."""
        truth = self._logic.within(bounded.form, bounded.low, bounded.high)
        if not bounded.inside:
            truth = ~truth
        return self._logic.all_of([truth, *needs])

    def _truth(self, operand: Any) -> Form:
        """1 where `operand` is defined and true, and 0 elsewhere."""
        needs: list[Form] = []
        truth = self._logic.truth(self._form(operand, needs))
        return self._logic.all_of([truth, *needs])

    # 3. Numbers

    def _form(self, operand: Any, needs: list[Form]) -> Form:
        """`operand` as a number. The truths under which it is defined are added to `needs`."""
        if not isinstance(operand, Expression):
            return Form.of(self.number(operand))
        if isinstance(operand, Variable):
            return self._variable(operand.name)
        if operand.operator == _LEAF:
            return operand.operands[0]
        if id(operand) not in self._rewritten:
            self.deadline.check()
            own_needs: list[Form] = []
            if operand.operator in FUNCTIONS:
                form = self._function(operand.operator, operand.operands, own_needs)
                # A need whose least value is 1 always holds.
                open_needs = [need for need in own_needs if need.low == 0]
            else:
                # A condition is always defined: it is false where its needs fail.
                form = self._as_number(self._bounded(operand, own_needs), own_needs)
                open_needs = []
            self._rewritten[id(operand)] = _Rewritten(operand, form, open_needs)
        rewritten = self._rewritten[id(operand)]
        needs.extend(rewritten.needs)
        return rewritten.form

    def _function(self, operator: str, operands: Sequence[Any], needs: list[Form]) -> Form:
        if operator in DEFINITIONS:
            # A global function decomposes into one expression for its result.
            decomposed = DEFINITIONS[operator].decomposition(self, *self._leaves(operands, needs))
            return self._form(decomposed, needs)
        if operator == "if":
            return self._if(operands, needs)
        if operator == "element":
            options = [self._form(item, needs) for item in operands[0]]
            position = self._form(operands[1], needs)
            return arithmetic.element(self._logic, options, position, needs)
        forms = [self._form(operand, needs) for operand in operands]
        result = arithmetic.apply(self._logic, operator, forms, needs)
        require_in_range(result.magnitude)
        return result

    def _if(self, operands: Sequence[Any], needs: list[Form]) -> Form:
        condition, then, otherwise = operands
        truth = self._truth(condition)
        if_false = self._branch(otherwise, ~truth, needs)
        if_true = self._branch(then, truth, needs)
        return arithmetic.choice(self._logic, [if_false, if_true], truth)

    def _branch(self, operand: Any, is_taken: Form, needs: list[Form]) -> Form:
        """A branch must be defined only where it is taken."""
        own_needs: list[Form] = []
        form = self._form(operand, own_needs)
        for need in own_needs:
            needs.append(self._logic.any_of([~is_taken, need]))
        return form

    def _leaves(self, operand: Any, needs: list[Form]) -> Any:
        """The operands of a global constraint, in the same nesting of tuples, with each number turned into a leaf.

        A decomposition uses an operand many times, and this way it is rewritten once. Flags and other parameters stay
        as they are.
        """
        if isinstance(operand, tuple):
            return tuple(self._leaves(item, needs) for item in operand)
        if isinstance(operand, bool) or not isinstance(operand, Expression | int | str):
            return operand
        form = self._form(operand, needs)
        if not self._logic.tabulating:
            form = self._logic.linear(form)
        return _leaf(form)


def is_non_linear(condition: Any) -> bool:
    """Whether it multiplies two unknowns, or has one in a quotient, a remainder or a power."""
    for node in nodes(condition):
        if node.operator in ("mul", "div", "mod", "floordiv", "floormod", "pow"):
            unknowns = sum(isinstance(operand, Expression) for operand in node.operands)
            most_if_linear = 1 if node.operator == "mul" else 0
            if unknowns > most_if_linear:
                return True
    return False


def _operator_of(operand: Any) -> str:
    return operand.operator if isinstance(operand, Expression) else _CONSTANT


def _leaf(form: Form) -> Expression:
    return Expression(_LEAF, (form,))


def _forms_in(operand: Any) -> Any:
    """What `_leaves` gave, with each leaf opened."""
    if isinstance(operand, tuple):
        return tuple(map(_forms_in, operand))
    return operand.operands[0] if isinstance(operand, Expression) else operand


def _tells_values_apart(form: Form) -> bool:
    """Whether it has one variable, and no two of its values give the same number."""
    return len(form.scope) == 1 and len(np.unique(form.numbers)) == len(form.numbers)
