"""What a competent user would write without viadom, for tables and clauses. `steered.py` has the PySAT script.

Each peer's `alive` has a flag for each value, in the network's order.
"""

from time import perf_counter
from typing import Any

import numpy as np

import viadom
from bench.steered import Capped

Pair = tuple[str, int | str]


def as_clauses(network: viadom.Network) -> tuple[list[list[int]], list[int]]:
    """Clauses with a literal for each value and tuple, and the values' literals. A 0/1 variable has one number."""
    clauses: list[list[int]] = []
    literal: dict[str, dict[int | str, int]] = {}
    top = 0
    for variable, values in network.domains.items():
        if values == (0, 1):
            top += 1
            own = [-top, top]
        else:
            own = list(range(top + 1, top + len(values) + 1))
            top += len(values)
            clauses += [own, *([-a, -b] for place, a in enumerate(own) for b in own[:place])]
        literal[variable] = dict(zip(values, own))
    constraint: Any
    for constraint in network.constraints:
        if constraint.kind == "clause":
            clauses.append(
                [literal[x][a] if equal else -literal[x][a] for x, a, equal in constraint.literals]
            )
            continue
        columns = [literal[variable] for variable in constraint.columns]
        rows = [
            row for cells in constraint.relation if None not in (row := list(map(dict.get, columns, cells)))
        ]
        if constraint.forbidden:
            clauses += [[-each for each in row] for row in rows]
            continue
        supports = {each: [-each] for column in columns for each in column.values()}
        for row in rows:
            top += 1
            for each in row:
                clauses.append([-top, each])
                supports[each].append(top)
        clauses += supports.values()
    return clauses, [each for own in literal.values() for each in own.values()]


class Brave:
    """The brave consequences of clingo (Gebser et al.): the atoms that hold in some model, in one search."""

    def __init__(self, clauses: list[list[int]], literals: list[int], cap: float = np.inf) -> None:
        import clingo

        self.stop_at, self.literals, self.decisions = perf_counter() + cap, literals, list[int]()
        self.control = clingo.Control(["--enum-mode=brave", "--models=0"])
        top = max(max(map(abs, clause), default=0) for clause in (literals, *clauses))
        with self.control.backend() as program:
            program.add_rule([program.add_atom() for _ in range(top)], choice=True)
            for clause in clauses:
                program.add_rule([], [-each for each in clause])
            # Only the values have names, so only they are sought.
            self.values = {
                clingo.Function("value", [clingo.Number(value)]): value for value in range(len(literals))
            }
            for symbol, each in zip(self.values, literals):
                program.add_rule([program.add_atom(symbol)], [each])
        self.refresh()

    def assign(self, value: int) -> None:
        self.decisions.append(self.literals[value])
        self.refresh()

    def refresh(self) -> None:
        self.alive = np.zeros(len(self.literals), bool)
        with self.control.solve(self.decisions, async_=True) as search:
            if not search.wait(min(max(self.stop_at - perf_counter(), 0), 1e6)):
                search.cancel()
                raise Capped
            if search.get().satisfiable:
                self.alive[[self.values[symbol] for symbol in search.last().symbols(shown=True)]] = True


class PlainCpSat:
    """CP-SAT with its default parameters and one worker: a Boolean for each value, and native tables."""

    def __init__(self, network: viadom.Network, cap: float) -> None:
        self.stop_at, self.literal = perf_counter() + cap, dict[Pair, int]()
        self.encode(network)
        self.alive = np.zeros(len(self.flags), bool)
        for literal in range(len(self.flags)):
            if not self.alive[literal]:
                self.alive[list(self.solve([literal]) or ())] = True

    def encode(self, network: viadom.Network) -> None:
        from ortools.sat.python import cp_model

        self.cp_model, self.model, self.flags = cp_model, cp_model.CpModel(), []
        number, place = {}, {}
        for variable, values in network.domains.items():
            number[variable] = self.model.new_int_var(0, len(values) - 1, "")
            flags = [self.model.new_bool_var("") for _ in values]
            self.model.add_map_domain(number[variable], flags)
            for position, value in enumerate(values):
                self.literal[variable, value], place[variable, value] = len(self.flags) + position, position
            self.flags += flags
        constraint: Any
        for constraint in network.constraints:
            if constraint.kind == "clause":
                flags = [(self.flags[self.literal[x, a]], equal) for x, a, equal in constraint.literals]
                self.model.add_bool_or([flag if equal else ~flag for flag, equal in flags])
            else:
                rows = (
                    [place.get(pair) for pair in zip(constraint.columns, row)] for row in constraint.relation
                )
                add = (
                    self.model.add_forbidden_assignments
                    if constraint.forbidden
                    else self.model.add_allowed_assignments
                )
                add(
                    [number[variable] for variable in constraint.columns],
                    [row for row in rows if None not in row],
                )

    def solve(self, assumptions: list[int]) -> set[int] | None:
        if perf_counter() > self.stop_at:
            raise Capped
        self.model.clear_assumptions()
        self.model.add_assumptions([self.flags[literal] for literal in assumptions])
        solver = self.cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.max_time_in_seconds = min(max(self.stop_at - perf_counter(), 0.01), 1e9)
        status = solver.solve(self.model)
        if status == self.cp_model.UNKNOWN:
            raise Capped
        if status == self.cp_model.INFEASIBLE:
            return None
        return {literal for literal, flag in enumerate(self.flags) if solver.boolean_value(flag)}


class PricingCpSat(PlainCpSat):
    """Optimises the price, with one worker. The model is built once, and its building is not timed."""

    def __init__(self, network: viadom.Network) -> None:
        self.literal = dict[Pair, int]()
        self.encode(network)
        terms = [network.prices.base + sum(table.default for table in network.prices.tables)]
        for table in network.prices.tables:
            for row, cost in table.rows:
                literals = list(map(self.literal.get, zip(table.variables, row)))
                if cost != table.default and None not in literals:
                    terms.append((cost - table.default) * self._all([self.flags[each] for each in literals]))
        self.price = self.cp_model.LinearExpr.sum(terms)

    def _all(self, flags: list[Any]) -> Any:
        if len(flags) == 1:
            return flags[0]
        self.model.add_bool_and(flags).only_enforce_if(both := self.model.new_bool_var(""))
        self.model.add_bool_or([both, *(~flag for flag in flags)])
        return both

    def optimise(self, sign: int, pairs: list[Pair], seconds: float) -> tuple[int | None, set[Pair] | None]:
        """The best price that it has found with these `pairs` and, if that is proved best, its product."""
        model = self.model.clone()
        model.add_bool_and([self.flags[self.literal[pair]] for pair in pairs])
        model.minimize(sign * self.price)
        solver = self.cp_model.CpSolver()
        solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, max(seconds, 0.01)
        solver.parameters.optimize_with_core = True
        status = solver.solve(model)
        if status != self.cp_model.OPTIMAL:
            return solver.value(self.price) if status == self.cp_model.FEASIBLE else None, None
        product = {
            pair for pair, literal in self.literal.items() if solver.boolean_value(self.flags[literal])
        }
        return solver.value(self.price), product

    def bounds(self, decisions: list[Pair], wanted: list[Pair], cap: float) -> dict[tuple[int, Pair], int]:
        """For the sign 1 the cheapest price with each value, and for -1 the dearest: those that it proves in time.

        A product that is best of all settles all its values at once.
        """
        stop_at, best, found = perf_counter() + cap, dict[int, int](), dict[tuple[int, Pair], int]()
        for pair in (None, *wanted):
            for sign in (1, -1):
                if (sign, pair) not in found:
                    price, product = self.optimise(
                        sign, decisions + [pair] * bool(pair), stop_at - perf_counter()
                    )
                    if product is None:
                        return found
                    settled = product if best.setdefault(sign, price) == price else [pair]
                    found |= {(sign, each): price for each in settled}
        return found
