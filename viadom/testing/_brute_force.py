"""Answers by enumeration with the plain evaluator, to check everything else against."""

from collections.abc import Mapping, Sequence

from viadom.models.constraints import Constraint
from viadom.models.evaluation import satisfies
from viadom.models.network import Network
from viadom.models.values import Value


def all_solutions(
    network: Network, domains: Mapping[str, Sequence[Value]] | None = None
) -> list[dict[str, Value]]:
    domains = domains or network.domains
    order = {variable: position for position, variable in enumerate(network.variables)}
    due: dict[int, list[Constraint]] = {position: [] for position in range(-1, len(order))}
    for constraint in network.constraints:
        due[max(map(order.__getitem__, constraint.scope), default=-1)].append(constraint)
    partial: list[dict[str, Value]] = [{}] if all(satisfies({}, constraint) for constraint in due[-1]) else []
    for variable, position in order.items():
        extended = ({**start, variable: value} for start in partial for value in domains[variable])
        partial = [each for each in extended if all(satisfies(each, rule) for rule in due[position])]
    return partial


def values_in(solutions: Sequence[Mapping[str, Value]], network: Network) -> dict[str, tuple[Value, ...]]:
    """The GIC domains, in declared order. All are empty if there is no solution."""
    return {
        variable: tuple(value for value in domain if any(each[variable] == value for each in solutions))
        for variable, domain in network.domains.items()
    }
