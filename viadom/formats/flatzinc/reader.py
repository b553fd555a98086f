"""Reads FlatZinc: each constraint by its predicate, reified or not."""

from functools import cache
from math import isinf
from typing import Any

from viadom.errors import FormatError
from viadom.formats.files.source import Source
from viadom.formats.flatzinc.builtins import BUILTINS, Signature
from viadom.formats.flatzinc.declarations import Array, Scope
from viadom.formats.flatzinc.globals import GLOBALS
from viadom.formats.flatzinc.syntax import HOW_TO_COMPILE, Call, Statement, Text, parse_flatzinc
from viadom.formats.flatzinc.unbounded import implied_bounds
from viadom.formats.flatzinc.wide import substitute_widest
from viadom.formats.parsing.draft import BOOLEAN, Draft
from viadom.formats.parsing.integers import LARGEST, integer
from viadom.models.constraints import Clause, Constraint, Literal, Relation, Table
from viadom.models.expressions import Expression, Operand, Variable
from viadom.models.network import Network, with_auxiliary

_PREDICATES = BUILTINS | GLOBALS


def read_flatzinc(source: Source) -> Network:
    if source.suffix in (".mzn", ".dzn"):
        source.line = None
        raise FormatError(
            f"MiniZinc source is not read. Compile it, and load the .fzn file: {HOW_TO_COMPILE}"
        )
    model, draft = parse_flatzinc(source), Draft(source)
    scope = Scope(model.declarations, draft)
    reader = _ConstraintReader(scope, draft)
    numbered = [*scope.constraints, *((each.line, reader.constraint(each)) for each in model.constraints)]
    lines, constraints = [line for line, _ in numbered], [constraint for _, constraint in numbered]
    _lay_out_domains(scope, constraints, draft)
    for source.line, constraint in zip(lines, constraints):
        draft.post(constraint)
    if constraints and not draft.domains:
        # MiniZinc leaves no variable in a model that it has itself found to have no solution.
        draft.declare("X_INTRODUCED_0_", BOOLEAN[:1])
    draft.domains = {name: draft.domains[name] for name in (*scope.outputs, *draft.domains)}
    network = with_auxiliary(draft.network(), scope.introduced, is_compiled=True)
    if model.objective_line:
        source.line = model.objective_line
        source.warn_of_objective()
    return network


def _lay_out_domains(scope: Scope, constraints: list[Constraint], draft: Draft) -> None:
    """Those that have only a stand-in so far."""
    spans = scope.wide | _implied_ranges(scope, constraints, draft)
    introduced = {name: spans[name] for name in scope.introduced if name in spans}
    for name in substitute_widest(introduced, constraints, draft.source.limits.values):
        del spans[name], draft.domains[name]
    laid_out = cache(tuple[int, ...])
    for name, span in spans.items():
        draft.source.line = scope.unbounded[name]
        draft.spend("values", len(span) - len(draft.domains[name]))
        draft.domains[name] = laid_out(span)


def _implied_ranges(scope: Scope, constraints: list[Constraint], draft: Draft) -> dict[str, range]:
    unbounded = [name for name in scope.unbounded if name not in scope.wide]
    spans = {}
    for name, (low, high) in implied_bounds(unbounded, draft.domains | scope.wide, constraints).items():
        draft.source.line = scope.unbounded[name]
        if isinf(low) or isinf(high):
            raise FormatError(
                f"{name} is an integer without bounds, and none follow from the constraints. "
                "Give each 'var int' of the model a range, as in 'var 0..100'."
            )
        if low > high:
            # Bounds that cross leave no solution, so any one value will do.
            value = int(low) if abs(low) <= LARGEST else 0
            spans[name] = range(value, value + 1)
        else:
            spans[name] = range(integer(str(low)), integer(str(high)) + 1)
    return spans


class _ConstraintReader:
    def __init__(self, scope: Scope, draft: Draft) -> None:
        self._scope, self._draft = scope, draft
        self._relations: set[Relation] = set()

    def constraint(self, statement: Statement) -> Constraint:
        self._draft.source.line, label = statement.line, statement.call.name
        match statement.annotations:
            case {"mzn_constraint_name": [Text(given)]} | {"mzn_expression_name": [Text(given)]}:
                label = given.replace('\\"', '"')
        meaning, name = self._meaning(statement.call), f"{label} at line {statement.line}"
        literals = _literals(meaning) if isinstance(meaning, Expression) else None
        return Clause(literals, name) if literals else meaning.named(name)

    def _meaning(self, call: Call) -> Constraint | Expression:
        signature, suffix = _look_up(call.name)
        kinds = signature.kinds.split()
        if not suffix and signature.has_result and len(call.arguments) > len(kinds):
            suffix = "_reif"
        kinds += ["bool"] * bool(suffix)
        if len(call.arguments) != len(kinds):
            raise FormatError(f"{call.name} takes {len(kinds)} arguments, not {len(call.arguments)}.")
        arguments = [
            self._argument(written, kind, f"argument {number} of {call.name}", signature)
            for number, (written, kind) in enumerate(zip(call.arguments, kinds), 1)
        ]
        meaning = signature.build(*(arguments[:-1] if suffix else arguments))
        if isinstance(meaning, Table) and meaning.relation not in self._relations:
            self._relations.add(meaning.relation)
            self._draft.spend("terms", meaning.relation.codes.size)
        return self._reified(meaning, arguments[-1], is_half=suffix == "_imp") if suffix else meaning

    def _argument(self, written: Any, kind: str, place: str, signature: Signature) -> Any:
        found = self._scope.argument(written, {"rows": "const[]", "values": "set"}.get(kind, kind), place)
        if kind == "values":
            self._draft.spend("terms", len(found))
            return sorted(found)
        if not isinstance(found, Array) or kind == "rows":
            return found
        if found.is_shifted and signature.is_positional:
            raise FormatError(
                f"{place} does not count from 1 in the MiniZinc model, so its indices are in doubt. "
                f"Compile with the standard library: {HOW_TO_COMPILE}"
            )
        self._draft.spend("terms", len(found.items))
        return found.items

    def _reified(
        self, meaning: Constraint | Expression, flag: Operand, is_half: bool
    ) -> Constraint | Expression:
        if isinstance(flag, int) and flag:
            return meaning
        return Expression("imp" if is_half else "iff", (flag, self._draft.condition(meaning)))


def _look_up(name: str) -> tuple[Signature, str]:
    """The predicate, and "_reif", "_imp" or nothing."""
    suffix = next((each for each in ("_reif", "_imp") if name.endswith(each)), "")
    if signature := _PREDICATES.get(name.removeprefix("fzn_").removesuffix(suffix)):
        return signature, suffix
    if "float" in name:
        raise FormatError(f"{name} is a constraint on floats, which are not supported.")
    raise FormatError(
        f"the constraint {name} is not supported. "
        f"Compile with the standard library, which breaks it down: {HOW_TO_COMPILE}"
    )


def _literals(condition: Expression) -> tuple[Literal, ...] | None:
    """Those of a disjunction of Boolean variables and their negations. The back ends take clauses in bulk."""
    if condition.operator != "or":
        return None
    literals: list[Literal] = []
    for operand in condition.operands:
        match operand:
            case Variable(name=name):
                literals.append((name, 1, True))
            case Expression("not", (Variable(name=name),)):
                literals.append((name, 0, True))
            case _:
                return None
    return tuple(literals)
