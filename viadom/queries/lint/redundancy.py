"""A constraint is redundant if no assignment breaks it and satisfies all the others."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple, TypeVar

from viadom.consistency.run import Run
from viadom.models.constraints import Clause, Constraint, Table, opposite
from viadom.models.evaluation import satisfies
from viadom.models.expressions import Predicate, nodes
from viadom.models.features import tree_constraints
from viadom.models.network import Network, assembled
from viadom.models.operators import hides_variables
from viadom.models.values import Value
from viadom.oracles.contract import Oracle, Verdict
from viadom.oracles.registry import OracleSpec, create_oracle
from viadom.queries.enforce import enforce
from viadom.queries.lint.reasons import Refutation, view_of

#: How many constraints are examined on one network. More would slow each query, and fewer need more networks.
_CLAUSES_AT_ONCE, _NEGATIONS_AT_ONCE = 1024, 128
#: A constraint that cannot be negated is left undecided after this many combinations of its variables.
_MOST_COMBINATIONS = 10_000

_Item = TypeVar("_Item")


class Settled(NamedTuple):
    constraint: Constraint
    is_redundant: bool
    #: Why it is redundant. One that cannot be negated has none.
    refutation: Refutation | None = None


def removable(network: Network) -> list[Constraint]:
    """The constraints that the author has written, and that do nothing but constrain."""
    kept = {each.name for each in tree_constraints(network.features)} if network.features else set()
    kept |= {each.name for each in network.prices.tables if each.name} if network.prices else set()
    kept |= {each.label for each in network.prices.charges} if network.prices else set()
    written = network.with_budget(None).constraints
    if not network.options and all(isinstance(each, Table) and each.name for each in written):
        # In a folder with no option list, a table of one column is the way to declare values.
        kept |= {each.name for each in written if each.kind == "table" and _lists_a_domain(each, network)}
    return [each for each in written if each.name not in kept]


def _lists_a_domain(table: Constraint, network: Network) -> bool:
    name = table.scope[0]
    return table.arity == 1 and all(satisfies({name: value}, table) for value in network.domains[name])


def settle(candidates: Sequence[Constraint], oracle: Oracle, spec: OracleSpec, run: Run) -> Iterator[Settled]:
    """Leaves out those that stay undecided. The network must have a solution. May raise `OutOfTime`."""
    for batch in _batches([each for each in candidates if isinstance(each, Clause)], _CLAUSES_AT_ONCE):
        yield from _clauses(batch, oracle, spec, run)
    others = [each for each in candidates if not isinstance(each, Clause)]
    negatable = [each for each in others if _can_solve_negation(each)]
    for constraints in _batches(negatable, _NEGATIONS_AT_ONCE):
        yield from _negated(constraints, oracle.network, spec, run)
    for each in others:
        if not _can_solve_negation(each):
            yield from _enumerated(each, oracle, run)


def _batches(items: list[_Item], size: int) -> Iterator[list[_Item]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def _clauses(clauses: list[Clause], oracle: Oracle, spec: OracleSpec, run: Run) -> Iterator[Settled]:
    """A new variable says which one clause is broken. The values that GIC takes from it are the redundant ones."""
    run.deadline.check()
    network, examined = oracle.network, set[Constraint](clauses)
    broken = next(name for number in count() if (name := f"broken {number}") not in network)
    constraints = [each for each in network.constraints if each not in examined]
    for number, clause in enumerate(clauses):
        constraints.append(Clause((*clause.literals, (broken, number, True))))
        for literal in clause.literals:
            constraints.append(Clause(((broken, number, False), opposite(literal))))
    # Its last value breaks none, so that there is always a solution.
    relaxed = assembled({**network.domains, broken: tuple(range(len(clauses) + 1))}, constraints)
    closure = enforce(relaxed, oracle=spec, only=broken, timeout=run.deadline)
    redundant, undecided = (set(each.get(broken, ())) for each in (closure.removed, closure.undecided))
    for number, clause in enumerate(clauses):
        if number in redundant:
            yield Settled(
                clause, True, Refutation(oracle, network.constraints, _breaking(clause, network), clause)
            )
        elif number not in undecided:
            yield Settled(clause, False)
    if closure.stopped_by == "interrupt":
        raise KeyboardInterrupt


def _breaking(clause: Clause, network: Network) -> dict[str, tuple[Value, ...]]:
    domains = {name: network.domains[name] for name in clause.scope}
    for name, value, is_equal in clause.literals:
        domains[name] = tuple(each for each in domains[name] if (each == value) != is_equal)
    return domains


def _can_solve_negation(constraint: Constraint) -> bool:
    if not isinstance(constraint, Predicate):
        return True
    return not any(hides_variables(node.operator) for node in nodes(constraint.expression))


def _negated(
    constraints: list[Constraint], network: Network, spec: OracleSpec, run: Run
) -> Iterator[Settled]:
    """One oracle holds the constraints and their negations, and each query has a view of its own."""
    negations = {constraint: ~constraint for constraint in constraints}
    both = create_oracle(assembled(dict(network.domains), [*network.constraints, *negations.values()]), spec)
    everything = both.index.mask()
    for constraint, negation in negations.items():
        view = view_of(both, [negation if each is constraint else each for each in network.constraints])
        answer = run.ask(view, everything)
        if answer.is_refuted:
            yield Settled(
                constraint, True, Refutation(both, network.constraints, {}, constraint, (negation,))
            )
        elif answer.solution is not None:
            yield Settled(constraint, False)


def _enumerated(constraint: Constraint, oracle: Oracle, run: Run) -> Iterator[Settled]:
    """Goes through the combinations that the others allow its variables, until one breaks it."""
    index, others = oracle.index, tuple(each for each in oracle.network.constraints if each is not constraint)
    view, scope = view_of(oracle, others), index.numbers(constraint.scope)
    pending = [index.mask()]
    for _ in range(_MOST_COMBINATIONS):
        if not pending:
            yield Settled(constraint, True)
            return
        answer = run.ask(view, domains := pending.pop())
        if answer.verdict is Verdict.UNKNOWN:
            return
        if answer.solution is None:
            continue
        if not satisfies(index.assignment(answer.solution[scope]), constraint):
            yield Settled(constraint, False)
            return
        # Every other combination agrees with this one up to some variable, and differs there.
        for value in answer.solution[scope].tolist():
            differing, domains = domains.copy(), index.assume(domains, value)
            differing[value] = False
            if differing[index.siblings(value)].any():
                pending.append(differing)
