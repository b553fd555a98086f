"""Sub-instances in which a variable can stand several times, each time as a copy with a value of its own."""

import dataclasses
from collections.abc import Iterable, Mapping

from viadom.errors import ModelError
from viadom.models.constraints import Clause, Constraint, Table
from viadom.models.expressions import Predicate, Variable, substituted
from viadom.models.network import Network, assembled


class WithCopies(Network):
    """It lists the variables and constraints of `core` and of the `parts`, each once and under its own name."""

    def __init__(self, core: Network, parts: tuple[Network, ...]) -> None:
        self.core, self.parts = core, parts
        domains = dict(item for each in (core, *parts) for item in each.domains.items())
        constraints = dict.fromkeys(constraint for each in (core, *parts) for constraint in each.constraints)
        vars(self).update(vars(assembled(domains, constraints)))

    def unfolded(self) -> tuple[Network, list[str]]:
        """As a plain network, with the core's variables first; and the original of each of its variables."""
        originals, constraints = {name: name for name in self.core.variables}, list(self.core.constraints)
        for number, part in enumerate(self.parts, 1):
            names = {name: name for name in part.variables}
            for name in (name for name in part.variables if name not in self.core):
                names[name] = unused_name(f"{name}'{number}", originals)
                originals[names[name]] = name
            constraints += [renamed(constraint, names) for constraint in part.constraints]
        domains = {name: self.domains[original] for name, original in originals.items()}
        return assembled(domains, constraints), list(originals.values())


def with_copies(core: Network, parts: Iterable[Network]) -> Network:
    """`core`, joined with each of the `parts`. Each part has its own copies of the variables outside the core.

    So a solution of the core must extend to each part, one part at a time.
    """
    parts = tuple(parts) if isinstance(parts, Iterable) else (parts,)
    if not all(type(each) is Network for each in (core, *parts)):
        raise ModelError(
            "with_copies takes a plain sub-instance and a list of others. See network.subinstance."
        )
    return WithCopies(core, parts) if parts else core


def unused_name(name: str, taken: Mapping[str, object]) -> str:
    while name in taken:
        name += "'"
    return name


def renamed(constraint: Constraint, names: Mapping[str, str]) -> Constraint:
    if isinstance(constraint, Table):
        return dataclasses.replace(constraint, columns=tuple(names[name] for name in constraint.columns))
    if isinstance(constraint, Clause):
        return Clause(tuple((names[name], value, equal) for name, value, equal in constraint.literals))
    assert isinstance(constraint, Predicate)
    variables = {name: Variable(names[name]) for name in constraint.scope}
    return Predicate(substituted(constraint.expression, variables), constraint.name)
