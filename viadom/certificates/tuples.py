"""Tuples on which a wrong lowering is likely to show. Uniform ones would nearly all be far from any solution."""

from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import TypeAlias

from viadom.models.constraints import STAR, Table
from viadom.models.values import Value

#: For each variable of a scope, the place of its value in its domain.
Row: TypeAlias = tuple[int, ...]


def rows_of(table: Table, domains: Sequence[tuple[Value, ...]], count: int, random: Random) -> Iterator[Row]:
    """Some of its rows. A star, or a value outside the domain, is filled at random."""
    relation = table.relation
    for number in random.sample(range(len(relation)), min(count, len(relation))):
        listed = zip(table.columns, relation.values, relation.codes[:, number].tolist())
        cells = {name: values[code] for name, values, code in listed if code != STAR}
        yield tuple(
            domain.index(cells[name]) if cells.get(name) in domain else random.randrange(len(domain))
            for name, domain in zip(table.scope, domains)
        )


def near_the_edge(
    holds: Callable[[Row], bool], sizes: list[int], seeds: list[Row], random: Random
) -> Iterator[Row]:
    """A random walk without end. Where a step changes the verdict, it gives the two neighbours at that edge."""
    pools: dict[bool, list[Row]] = {True: [], False: []}
    for row in seeds or [_uniform(sizes, random)]:
        pools[holds(row)].append(row)
    while True:
        verdict = random.choice([each for each, pool in pools.items() if pool])
        row = random.choice(pools[verdict])
        moved = _moved(row, sizes, random)
        if holds(moved) == verdict:
            pools[verdict].append(moved)
            # The evaluator is far cheaper than a trial of the clauses, so most of those go to the edges.
            if random.random() < 0.2:
                yield moved
        else:
            last, first = _edge_between(row, moved, lambda each: holds(each) == verdict)  # noqa: B023
            pools[verdict].append(last)
            pools[not verdict].append(first)
            yield last
            yield first


def _uniform(sizes: list[int], random: Random) -> Row:
    return tuple(map(random.randrange, sizes))


def _moved(row: Row, sizes: list[int], random: Random) -> Row:
    """One value changed or nudged, two swapped, or a leap: to any tuple, or towards the lowest or highest values."""
    if not row:
        return row
    moved, one, other = list(row), random.randrange(len(row)), random.randrange(len(row))
    match random.choice(["change", "change", "nudge", "nudge", "swap", "leap", "extreme"]):
        case "change":
            moved[one] = random.randrange(sizes[one])
        case "nudge":
            moved[one] = (row[one] + random.choice([-1, 1])) % sizes[one]
        case "swap":
            moved[one], moved[other] = row[other] % sizes[one], row[one] % sizes[other]
        case "leap":
            return _uniform(sizes, random)
        case "extreme":
            share = random.choice([0, 1])
            return tuple(
                offset if random.random() < 0.2 else share * (size - 1) for offset, size in zip(row, sizes)
            )
    return tuple(moved)


def _edge_between(inside: Row, outside: Row, is_inside: Callable[[Row], bool]) -> tuple[Row, Row]:
    """By bisection: first of the variables in which the two differ, and then of the values of the last one."""
    while True:
        differing = [place for place in range(len(inside)) if inside[place] != outside[place]]
        middle = list(inside)
        if len(differing) > 1:
            for place in differing[::2]:
                middle[place] = outside[place]
        else:
            [place] = differing
            if abs(inside[place] - outside[place]) == 1:
                return inside, outside
            middle[place] = (inside[place] + outside[place]) // 2
        if is_inside(tuple(middle)):
            inside = tuple(middle)
        else:
            outside = tuple(middle)
