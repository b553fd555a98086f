"""The families of networks that the papers measure on. The same arguments always give the same network."""

from __future__ import annotations

import math
import random
from collections.abc import Hashable, Iterable, Sequence
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np

from viadom.errors import ModelError
from viadom.models.builders.basic import sum_of, table
from viadom.models.builders.equality import all_different
from viadom.models.constraints import Clause, Constraint, Relation, Table
from viadom.models.expressions import Variable
from viadom.models.features import Feature, FeatureGroup, tree_constraints
from viadom.models.network import Network

if TYPE_CHECKING:
    import networkx

__all__ = [
    "car_catalogue",
    "crossword",
    "feature_model",
    "graph_colouring",
    "magic_square",
    "pigeonhole",
    "queens",
    "random_tables",
    "sudoku",
]


def sudoku(size: int = 9) -> Network:
    """An empty grid `x[row][column]` over 1 to `size`, which is a square: 4, 9, 16 and so on."""
    _at_least(1, size=size)
    side = math.isqrt(size)
    if side * side != size:
        raise ModelError(f"The size of a sudoku is a square, such as 4, 9 or 16, not {size}.")
    grid = _grid(size, size, range(1, size + 1))
    corners = [(top, left) for top in range(0, size, side) for left in range(0, size, side)]
    boxes = [_cells(row[left : left + side] for row in grid[top : top + side]) for top, left in corners]
    units = _lines(grid) | {f"box {number}": box for number, box in enumerate(boxes)}
    constraints = [all_different(cells).named(name) for name, cells in units.items()]
    return Network(_cells(grid), constraints, name=f"sudoku-{size}")


def magic_square(order: int) -> Network:
    """A grid `x[row][column]` of 1 to `order`², whose rows, columns and diagonals have the same sum."""
    _at_least(1, order=order)
    grid = _grid(order, order, range(1, order * order + 1))
    lines = _lines(grid)
    lines["diagonal"] = [row[number] for number, row in enumerate(grid)]
    lines["antidiagonal"] = [row[-1 - number] for number, row in enumerate(grid)]
    total = order * (order * order + 1) // 2
    sums = [(sum_of(cells) == total).named(name) for name, cells in lines.items()]
    return Network(_cells(grid), [all_different(_cells(grid)), *sums], name=f"magic-square-{order}")


def queens(n: int) -> Network:
    """`q[row]` is the column of that row's queen. There is one binary constraint for each two rows."""
    _at_least(1, n=n)
    q = [Variable(f"q[{row}]", range(n)) for row in range(n)]
    apart = [(q[i] != q[j]) & (abs(q[i] - q[j]) != j - i) for i, j in combinations(range(n), 2)]
    return Network(q, apart, name=f"queens-{n}")


def pigeonhole(holes: int) -> Network:
    """One pigeon too many, in clauses over the Booleans `x[pigeon][hole]`. It has no solution."""
    _at_least(1, holes=holes)
    grid = _grid(holes + 1, holes, (0, 1))
    housed = [Clause(tuple((cell.name, 1, True) for cell in pigeon)) for pigeon in grid]
    alone = [
        Clause(((one.name, 0, True), (other.name, 0, True)))
        for hole in zip(*grid)
        for one, other in combinations(hole, 2)
    ]
    return Network(_cells(grid), housed + alone, name=f"pigeonhole-{holes}")


def random_tables(
    variables: int, domain_size: int, constraints: int, arity: int = 2, tightness: float = 0.5, seed: int = 0
) -> Network:
    """Model B: tables on distinct random scopes, each without the share `tightness` of its tuples."""
    _at_least(1, variables=variables, domain_size=domain_size, arity=arity)
    _at_least(0, constraints=constraints)
    if not 0 <= tightness <= 1:
        raise ModelError(f"tightness is a share between 0 and 1, not {tightness}.")
    if constraints > (possible := math.comb(variables, arity)):
        raise ModelError(f"{variables} variables have {possible} scopes of arity {arity}, not {constraints}.")
    chance = random.Random(seed)
    names = [f"x[{number}]" for number in range(variables)]
    scopes: dict[tuple[int, ...], None] = {}
    while len(scopes) < constraints:
        scopes[tuple(sorted(chance.sample(range(variables), arity)))] = None
    tuples = domain_size**arity
    tables = []
    for scope in scopes:
        kept = np.array(sorted(chance.sample(range(tuples), tuples - round(tightness * tuples))), np.int64)
        rows = np.stack(np.unravel_index(kept, (domain_size,) * arity), axis=1)
        tables.append(table([names[number] for number in scope], rows))
    name = f"random-{arity}-{variables}-{domain_size}-{constraints}-{tightness}-{seed}"
    return Network(dict.fromkeys(names, range(domain_size)), tables, name=name)


def graph_colouring(graph: networkx.Graph[Any], colours: int) -> Network:
    """`x[node]` is one of the `colours`, counted from 0, and differs from the colour of each neighbour."""
    _at_least(1, colours=colours)
    x: dict[Hashable, Variable] = {node: Variable(f"x[{node}]", range(colours)) for node in graph}
    edges = [x[one] != x[other] for one, other in graph.edges()]
    return Network(x.values(), edges, name=f"colouring-{len(x)}-{colours}")


def crossword(rows: int, columns: int, words: Iterable[str]) -> Network:
    """A grid `x[row][column]` of letters with no black cell. Each row and column is one of the `words`."""
    _at_least(1, rows=rows, columns=columns)
    fitting = sorted({word for word in words if len(word) in (rows, columns)})
    if not fitting:
        raise ModelError(f"None of the words has {rows} or {columns} letters.")
    grid = _grid(rows, columns, sorted(set("".join(fitting))))
    relations = {
        length: Relation.from_rows([tuple(word) for word in fitting if len(word) == length], length)
        for length in {rows, columns}
    }
    slots: list[Constraint] = [
        Table(tuple(cell.name for cell in cells), relations[len(cells)], name=name)
        for name, cells in _lines(grid).items()
    ]
    return Network(_cells(grid), slots, name=f"crossword-{rows}-{columns}")


def feature_model(features: int, constraints: int | None = None, seed: int = 0) -> Network:
    """A random tree of `features`, with cross-tree `constraints`: by default one for every five features.

    Each constraint holds in one hidden product, so the model has a solution.
    """
    _at_least(1, features=features)
    constraints = features // 5 if constraints is None else constraints
    _at_least(0, constraints=constraints)
    if constraints and features < 3:
        raise ModelError("Cross-tree constraints need at least 3 features.")
    chance = random.Random(seed)
    root, product = _feature_tree(features, chance)
    names = [f"f{number}" for number in range(features)]
    rules = list(tree_constraints(root))
    wanted = len(rules) + constraints
    while len(rules) < wanted:
        one, other = chance.sample(range(1, features), 2)
        requires = chance.random() < 0.7
        if one not in product or (other in product) == requires:
            name = f"{names[one]} {'requires' if requires else 'excludes'} {names[other]}"
            rules.append(Clause(((names[one], 0, True), (names[other], int(requires), True)), name))
    return Network(dict.fromkeys(names, (0, 1)), rules, name=f"features-{features}-{seed}", features=root)


def _feature_tree(size: int, chance: random.Random) -> tuple[Feature, set[int]]:
    """The root, and the numbers of the features in one product."""
    groups: list[list[tuple[str, range]]] = [[]]
    product = {0}
    while len(groups) < size:
        parent = chance.randrange(len(groups))
        children = range(len(groups), min(size, len(groups) + chance.randint(2, 6)))
        (kind,) = chance.choices(["mandatory", "optional", "or", "alternative"], [2, 4, 1, 3])
        groups[parent].append((kind, children))
        groups += [[] for _ in children]
        if parent in product:
            fewest = {"mandatory": len(children), "optional": 0}.get(kind, 1)
            most = 1 if kind == "alternative" else len(children)
            product.update(chance.sample(children, chance.randint(fewest, most)))
    built: dict[int, Feature] = {}
    for number in reversed(range(size)):
        beneath = (FeatureGroup(kind, tuple(map(built.pop, children))) for kind, children in groups[number])
        built[number] = Feature(f"f{number}", tuple(beneath))
    return built[0], product


def car_catalogue(variables: int, versions: int = 30, seed: int = 0) -> Network:
    """Tables shaped like a car maker's: `v0` is the version, and limits options that limit each other.

    It has solutions. It also has values that arc consistency keeps and that no solution has.
    """
    _at_least(4, variables=variables)
    _at_least(2, versions=versions)
    chance = random.Random(seed)
    sizes = [versions, *chance.choices([2, 3, 4, 6, 10], [8, 4, 3, 2, 1], k=variables - 1)]
    # Every table allows these cars, two of each version.
    cars = [[version, *map(chance.randrange, sizes[1:])] for version in range(versions) for _ in range(2)]
    tables: list[tuple[list[int], set[tuple[int, ...]]]] = []
    for option in range(1, variables):
        nearby = range(max(1, option - 12), option)
        scope = [*sorted(chance.sample(nearby, min(len(nearby), chance.randint(1, 3)))), option]
        scope = [0, *scope] if len(scope) == 1 or chance.random() < 0.4 else scope
        others = min(2000, math.prod(sizes[number] for number in scope))
        rows = {tuple(car[number] for number in scope) for car in cars}
        rows |= {tuple(chance.randrange(sizes[number]) for number in scope) for _ in range(others)}
        tables.append((scope, rows))
    for first in range(1, variables - 2, 25):
        _add_dead_end(first, sizes, tables)
    constraints = [
        table([f"v{number}" for number in scope], np.array(sorted(rows)), name=f"rule {position}")
        for position, (scope, rows) in enumerate(tables)
    ]
    domains = {f"v{number}": range(size) for number, size in enumerate(sizes)}
    return Network(domains, constraints, name=f"cars-{variables}-{versions}-{seed}")


def _add_dead_end(first: int, sizes: list[int], tables: list[tuple[list[int], set[tuple[int, ...]]]]) -> None:
    """Gives `first` a new value that needs a new value of each of the next two, which exclude each other."""
    a, b, c = trio = first, first + 1, first + 2
    new = {number: sizes[number] for number in trio}
    # In the tables so far, each new value goes wherever an old one does.
    for scope, rows in tables[first - 1 : first + 14]:
        for place, number in enumerate(scope):
            if number in new:
                rows |= {(*row[:place], new[number], *row[place + 1 :]) for row in rows}
    for number in trio:
        sizes[number] += 1
    for one, other, needs in ((a, b, True), (a, c, True), (b, c, False)):
        pairs = ((x, y) for x in range(sizes[one]) for y in range(sizes[other]))
        tables.append(
            ([one, other], {(x, y) for x, y in pairs if x != new[one] or (y == new[other]) == needs})
        )


def _at_least(least: int, **arguments: int) -> None:
    for name, number in arguments.items():
        if number < least:
            raise ModelError(f"{name} must be at least {least}, not {number}.")


def _grid(rows: int, columns: int, domain: Sequence[int] | Sequence[str]) -> list[list[Variable]]:
    return [[Variable(f"x[{row}][{column}]", domain) for column in range(columns)] for row in range(rows)]


def _cells(grid: Iterable[list[Variable]]) -> list[Variable]:
    return [cell for row in grid for cell in row]


def _lines(grid: list[list[Variable]]) -> dict[str, list[Variable]]:
    rows = {f"row {number}": row for number, row in enumerate(grid)}
    return rows | {f"column {number}": list(column) for number, column in enumerate(zip(*grid))}
