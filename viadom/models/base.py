"""What every constraint has. Predicates are in `expressions.py`, and tables and clauses in `constraints.py`."""

from __future__ import annotations

import dataclasses
from typing import Self


class Constraint:
    """A constraint. Two are equal only if they are the same object."""

    __slots__ = ("__weakref__",)

    #: Its distinct variables.
    scope: tuple[str, ...]
    name: str | None

    @property
    def arity(self) -> int:
        return len(self.scope)

    @property
    def kind(self) -> str:
        """A word for what it is: "table", "clause", "sum", "all_different", "expression" and so on."""
        return type(self).__name__.lower()

    def named(self, name: str) -> Self:
        return dataclasses.replace(self, name=name)  # type: ignore[type-var]

    def __invert__(self) -> Constraint:
        """A constraint on the same scope that holds exactly where this one does not."""
        raise NotImplementedError

    def _name_of_negation(self) -> str | None:
        """Under the same name, an explanation would say the opposite of what is meant."""
        return f"not ({self.name})" if self.name else None

    def __str__(self) -> str:
        return self.name or repr(self)
