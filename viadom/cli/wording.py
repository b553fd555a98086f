"""Counts, lists, constraints and grids, as people like to read them."""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

from viadom import Constraint, Money, Network, Stats, Value
from viadom.cli.options import Model
from viadom.cli.spans import even_runs, spelt
from viadom.cli.terminal import table

#: How many rows of a table, and how many items of a list within a row, are shown unless all are asked for.
MOST_ROWS, MOST_ITEMS = 40, 12
_CELL = re.compile(r"(.*)\[([0-9]{1,3})\]\[([0-9]{1,3})\]")


def counted(number: int, noun: str) -> str:
    return f"{digits(number, ',')} {noun}{'s' * (number != 1)}"


def digits(number: Money, separator: str = "") -> str:
    """In full and with no exponent. `str` refuses an integer of more than 4,300 digits."""
    return f"{Decimal(number):{separator}f}"


def priced(amount: Money, network: Network) -> str:
    """As in €1,180, -€40, 39.50 CHF or 9,420."""
    currency, text = network.prices.currency if network.prices else "", digits(amount, ",")
    if currency[-1:].isalpha() or currency.endswith("."):
        return f"{text} {currency}"
    return f"-{currency}{text[1:]}" if amount < 0 else f"{currency}{text}"


def ruled_out_by(choices: str, budget: Money | None, cheapest: Money | None, network: Network) -> str:
    """As in "body = suv and a budget of 9,000; the cheapest such product costs 9,420"."""
    text = choices
    if budget is not None:
        text += f"{' and ' * bool(text)}a budget of {priced(budget, network)}"
    if cheapest is not None:
        text += f"; the cheapest such product costs {priced(cheapest, network)}"
    return text


def listed(items: Sequence[str], most: int | None = MOST_ITEMS) -> str:
    if most is None or len(items) <= most + 1:
        return ", ".join(items)
    return f"{', '.join(items[:most])} and {len(items) - most:,} more"


def folded(values: Iterable[Value], most: int | None = MOST_ITEMS) -> str:
    """The values, with each run of three or more integers as "1..3". A long list also has runs with a step."""
    runs: list[list[Value]] = []
    for value in values:
        if runs and isinstance(value, int) and runs[-1][-1] == value - 1:
            runs[-1].append(value)
        else:
            runs.append([value])
    words = [[f"{run[0]}..{run[-1]}"] if len(run) > 2 else list(map(str, run)) for run in runs]
    items = [word for run in words for word in run]
    if len(items) > MOST_ITEMS + 1:
        stepped = even_runs(value for run in runs for value in run)
        if len(stepped) <= MOST_ITEMS // 2:
            return ", ".join(map(spelt, stepped))
    if most is None or len(items) <= most + 1:
        return ", ".join(items)
    return f"{', '.join(items[:most])}, ... ({sum(map(len, runs)):,} values)"


def left_out(total: int, shown: int, noun: str, cure: str = "--all") -> list[str]:
    """The line that ends a list which was cut, if it was."""
    return [f"... and {counted(total - shown, f'more {noun}')}; {cure} lists them."] if total > shown else []


def pairs(assignment: Mapping[str, Value]) -> str:
    return ", ".join(f"{variable} = {value}" for variable, value in assignment.items())


def cost(stats: Stats) -> str:
    return f"{counted(stats.oracle_calls, 'oracle call')}, {stats.seconds:.2f} s"


def pointer_to_explain(model: Model, assign: Iterable[str] | None = None) -> str:
    options = "".join(f" --assign {shlex.quote(text)}" for text in assign or ())
    return f"To see why: viadom explain {model}{options}"


def described(constraint: Constraint, network: Network) -> str:
    """Its name and what it says, or just the latter. A long statement is cut. A catalogue has its own words."""
    if network.options and constraint.name:
        if constraint.kind == "table" and not getattr(constraint, "forbidden", False):
            return f"{constraint.name}: the allowed combinations of {listed(constraint.scope)}"
        return constraint.name
    statement = repr(constraint)
    statement = statement if len(statement) <= 200 else f"{statement[:197]}..."
    return statement if constraint.name in (None, statement) else f"{constraint.name}: {statement}"


def constraint_as_dict(constraint: Constraint) -> dict[str, Any]:
    return {"name": str(constraint), "kind": constraint.kind, "scope": list(constraint.scope)}


def assignment_lines(variables: Sequence[str], assignment: Mapping[str, Value]) -> list[str]:
    """Each array named like x[i][j] as a grid, with a dot where there is no value; then the other values."""
    arrays: dict[str, dict[tuple[int, int], str]] = {}
    for variable in variables:
        if cell := _CELL.fullmatch(variable):
            arrays.setdefault(cell[1], {})[int(cell[2]), int(cell[3])] = variable
    in_grids = {variable for cells in arrays.values() for variable in cells.values()}
    others = [
        f"{name} = {assignment[name]}" for name in variables if name in assignment and name not in in_grids
    ]
    has_titles, lines = len(arrays) > 1 or bool(others), []
    for name, cells in arrays.items():
        lines += [f"{name}:"] * has_titles + _grid(cells, assignment)
    return lines + others


def _grid(cells: Mapping[tuple[int, int], str], assignment: Mapping[str, Value]) -> list[str]:
    rows, columns = (sorted(set(numbers)) for numbers in zip(*cells))
    shown = {place: assignment.get(variable, ".") for place, variable in cells.items()}
    return table(
        [[shown.get((row, column), "") for column in columns] for row in rows], align=">" * len(columns)
    )
