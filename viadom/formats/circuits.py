"""Clauses built from gates (Tseitin, 1968), for the DIMACS writer."""

from collections.abc import Iterable, Sequence
from itertools import accumulate

#: Constants that negate as literals do. They are folded away, and never written.
TRUE = 2**62
FALSE = -TRUE
#: The most edges in the decision diagram of one sum.
_EDGES = 1_000_000


class Circuit:
    def __init__(self) -> None:
        self.variables = 0
        self.clauses: list[list[int]] = []
        self._gates: dict[frozenset[int], int] = {}

    def variable(self) -> int:
        self.variables += 1
        return self.variables

    def require(self, literals: Iterable[int]) -> None:
        clause = [literal for literal in literals if literal != FALSE]
        if TRUE not in clause:
            self.clauses.append(clause)

    def all_of(self, literals: Iterable[int]) -> int:
        inputs = frozenset(literals) - {TRUE}
        if FALSE in inputs:
            return FALSE
        if len(inputs) < 2:
            return next(iter(inputs), TRUE)
        if inputs not in self._gates:
            self._gates[inputs] = gate = self.variable()
            self.clauses += [[-gate, literal] for literal in sorted(inputs)]
            self.clauses.append([gate, *(-literal for literal in sorted(inputs))])
        return self._gates[inputs]

    def any_of(self, literals: Iterable[int]) -> int:
        return -self.all_of(-literal for literal in literals)

    def sum_has_sign(
        self, constant: int, terms: Sequence[Sequence[tuple[int, int]]], signs: tuple[bool, bool, bool]
    ) -> int:
        """Whether the sum is below, at or above 0, as `signs` allows. Raises `OverflowError` if too large.

        Each term lists (literal, amount), of which exactly one literal holds. The decision diagram has
        a node for each partial sum that leaves the answer open.
        """
        lowest, highest = (
            list(accumulate((pick(amount for _, amount in term) for term in reversed(terms)), initial=0))[
                ::-1
            ]
            for pick in (min, max)
        )

        def settled(done: int, total: int) -> int | None:
            low, high = total + lowest[done], total + highest[done]
            answers = {sign for sign, occurs in zip(signs, (low < 0, low <= 0 <= high, high > 0)) if occurs}
            return None if len(answers) > 1 else TRUE if True in answers else FALSE

        layers, edges = [{constant}], 0
        for done, term in enumerate(terms):
            undecided = [total for total in layers[done] if not settled(done, total)]
            if (edges := edges + len(undecided) * len(term)) > _EDGES:
                raise OverflowError
            layers.append({total + amount for total in undecided for _, amount in term})
        below: dict[int, int] = {}
        for done in reversed(range(len(layers))):
            below = {
                total: settled(done, total)
                or self.any_of(
                    [self.all_of([literal, below[total + amount]]) for literal, amount in terms[done]]
                )
                for total in sorted(layers[done])
            }
        return below[constant]
