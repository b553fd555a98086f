"""Tables as clauses.

A table becomes a reduced decision diagram, with the path encoding of Abío, Gange, Mayer-Eichberger and
Stuckey (2016), on which unit propagation is GAC. A binary table needs no new variable (Gent, 2002),
and nor does one on a few Booleans.
"""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.flat.cnf.formula import PAUSE, TOP, Clauses, Defining, Formula, bounds_of, disjunction, runs
from viadom.flat.primitives import Table
from viadom.models.constraints import STAR
from viadom.models.index import Indices

#: A binary table is written as its forbidden pairs if it allows at least this share of all pairs.
_DENSE = 0.8
#: Up to this many Booleans, a table is written as its prime implicates.
_GATE_LIMIT = 4
#: Up to this many cells, tables are compared by content, since rewriting makes many equal small ones.
_SMALL = 4096


class _Block(NamedTuple):
    """Clause `c` is `literals[bounds[c]:bounds[c + 1]]`."""

    literals: Indices
    bounds: Indices


class _Template(NamedTuple):
    """A table's clauses. Variable 1 is `TOP`; the values of each column follow, and then new variables."""

    block: _Block
    new_variables: int


class _Layer(NamedTuple):
    """The arcs of a diagram that read one column. Nodes are numbered from 0 on each level."""

    tails: Indices
    cells: Indices
    heads: Indices


class _Edges(NamedTuple):
    """All the arcs between the same two nodes make one edge."""

    literals: Indices
    tails: Indices
    heads: Indices
    #: The edge of each arc.
    of_arc: Indices


class TableEncoder:
    """Tables that share their cells share the work of encoding them."""

    def __init__(self, formula: Formula) -> None:
        self._formula = formula
        self._templates: dict[tuple[int | bytes, ...], _Template] = {}

    def encode(self, table: Table) -> Clauses:
        values = [self._formula.values(variable) for variable in table.scope]
        if self._formula.functional and STAR in table.cells:
            # Rows with stars can overlap, and a solution would then have several paths through the diagram.
            matches = self._formula.several(table.cells.shape[1]).tolist()
            for match, row in zip(matches, table.cells.T.tolist()):
                yield from disjunction(
                    -match, [-int(each[cell]) for each, cell in zip(values, row) if cell != STAR]
                )
            yield matches
            return
        sizes = list(map(len, values))
        key = (table.cells.tobytes() if table.cells.size <= _SMALL else id(table.cells), *sizes)
        if key not in self._templates:
            self._templates[key] = yield from _template(table.cells, sizes)
        (literals, bounds), new_variables = self._templates[key]
        actual = np.concatenate([[0, TOP], *values, self._formula.several(new_variables)])
        yield from runs(np.sign(literals) * actual[np.abs(literals)], bounds)


def _template(cells: NDArray[np.int32], sizes: list[int]) -> Defining[_Template]:
    # Only for its supply of new variables, which start after the values.
    supply = Formula(np.zeros(1, np.int64))
    values = [supply.several(size) for size in sizes]
    if len(sizes) <= _GATE_LIMIT and max(sizes) <= 2:
        blocks = [_gate(cells, values)]
    elif len(sizes) == 2 and STAR not in cells:
        blocks = list(_binary(cells, *values))
    else:
        # Few values near the root keep the diagram narrow there, and stars tell the rows apart least.
        order = np.lexsort([sizes, np.count_nonzero(cells == STAR, axis=1)]).tolist()
        layers = yield from _diagram(cells[order])
        blocks, nodes = [], np.array([TOP])
        for column, layer in zip(order, layers):
            tails, (edges, nodes) = nodes, _edges(layer, nodes, supply)
            blocks += _links(tails, edges.tails, edges.literals)
            blocks += _links(nodes, edges.heads, edges.literals)
            blocks += _labels(layer.cells, edges, values[column], supply)
            yield PAUSE
    lengths = np.concatenate([[0], *(np.diff(block.bounds) for block in blocks)])
    joined = _Block(np.concatenate([block.literals for block in blocks]), np.cumsum(lengths))
    return _Template(joined, supply.variable_count - TOP - sum(sizes))


def _gate(cells: NDArray[np.int32], values: list[Indices]) -> _Block:
    """A clause for each partial assignment that no row extends, and that has no such part."""
    # The extra place on each axis, which is the one that `STAR` indexes, stands for any value.
    possible = np.zeros([len(column) + 1 for column in values], np.bool_)
    for row in np.unique(cells, axis=1).T.tolist():
        possible[
            np.ix_(
                *(range(size) if cell == STAR else [cell, STAR] for size, cell in zip(possible.shape, row))
            )
        ] = True
    clauses = []
    for row in np.argwhere(~possible).tolist():
        given = [axis for axis, cell in enumerate(row) if cell < len(values[axis])]
        if all(possible[(*row[:axis], STAR, *row[axis + 1 :])] for axis in given):
            clauses.append([-values[axis][row[axis]] for axis in given])
    return _Block(np.fromiter(chain(*clauses), np.int64), np.cumsum([0, *map(len, clauses)]))


def _binary(cells: NDArray[np.int32], left: Indices, right: Indices) -> Iterator[_Block]:
    rows, columns = np.divmod(np.unique(cells[0].astype(np.int64) * len(right) + cells[1]), len(right))
    if len(rows) >= _DENSE * len(left) * len(right):
        forbidden = np.ones((len(left), len(right)), np.bool_)
        forbidden[rows, columns] = False
        rows, columns = np.nonzero(forbidden)
        yield _implications(left[rows], -right[columns])
    else:
        yield _supports(left, rows, right[columns], unless=np.flatnonzero(np.bincount(rows) == len(right)))
        yield _supports(right, columns, left[rows], unless=np.flatnonzero(np.bincount(columns) == len(left)))


def _diagram(cells: NDArray[np.int32]) -> Defining[list[_Layer]]:
    """The trie of the rows, with equal subtrees merged. A star is a label like any other."""
    cells = cells[:, np.lexsort(cells[::-1])]
    # On each level, the rows at which a new node of the trie begins.
    begins = np.zeros((len(cells) + 1, cells.shape[1]), np.bool_)
    begins[:, 0] = True
    np.logical_or.accumulate(cells[:, 1:] != cells[:, :-1], axis=0, out=begins[1:, 1:])
    layers, heads = [], np.zeros(np.count_nonzero(begins[-1]), np.int64)
    for level in reversed(range(len(cells))):
        yield PAUSE
        labels = cells[level, begins[level + 1]].astype(np.int64)
        opens = begins[level, begins[level + 1]]
        parents = np.cumsum(opens) - 1
        classes = _equal_runs(heads * (labels.max() + 2) + labels + 1, np.flatnonzero(opens))
        # One node of each class stands for the rest.
        kept = np.unique(classes, return_index=True)[1][classes[parents]] == parents
        layers.append(_Layer(classes[parents[kept]], labels[kept], heads[kept]))
        heads = classes
    return layers[::-1]


def _equal_runs(items: Indices, starts: Indices) -> Indices:
    """A number for each run of `items`, counting from 0, that is the same just for equal runs."""
    lengths = np.diff(starts, append=len(items))
    classes, count = np.empty(len(starts), np.int64), 0
    for length in np.unique(lengths).tolist():
        chosen = np.flatnonzero(lengths == length)
        rows = items[starts[chosen, None] + np.arange(length)]
        keys = rows if length == 1 else rows.view(np.dtype((np.void, rows.itemsize * length)))
        distinct, inverse = np.unique(keys.ravel(), return_inverse=True)
        classes[chosen] = count + inverse
        count += len(distinct)
    return classes


def _edges(layer: _Layer, tails: Indices, supply: Formula) -> tuple[_Edges, Indices]:
    """The edges that leave the nodes `tails`, and the literals of the nodes that they lead to."""
    width = int(layer.heads.max()) + 1
    pairs, of_arc = np.unique(layer.tails * width + layer.heads, return_inverse=True)
    tail, head = np.divmod(pairs, width)
    only_out, only_in = (np.bincount(tail) == 1)[tail], (np.bincount(head) == 1)[head]
    # The only way out of a node, or into one, is taken exactly when the node is.
    edges, heads = tails[tail], np.full(width, TOP if width == 1 else 0)
    edges[~only_out] = supply.several(np.count_nonzero(~only_out))
    heads[head[only_in]] = edges[only_in]
    heads[heads == 0] = supply.several(np.count_nonzero(heads == 0))
    return _Edges(edges, tail, head, of_arc), heads


def _links(nodes: Indices, ends: Indices, edges: Indices) -> Iterator[_Block]:
    """A node is on the path if and only if one of the `edges` that end at it is."""
    distinct = edges != nodes[ends]
    needed = distinct & (nodes[ends] != TOP)
    yield _implications(edges[needed], nodes[ends[needed]])
    yield _supports(nodes, ends, edges, unless=ends[~distinct])


def _labels(cells: Indices, edges: _Edges, values: Indices, supply: Formula) -> Iterator[_Block]:
    """An edge needs one of its values, and a value one of its edges."""
    starred = cells == STAR
    wild, owners, supported = np.unique(edges.of_arc[starred]), edges.of_arc[~starred], cells[~starred]
    full = np.flatnonzero(np.bincount(owners) == len(values))
    yield _supports(edges.literals, owners, values[supported], unless=np.union1d(wild, full))
    by = edges.literals[owners]
    if len(wild):
        # One literal for all the stars, or each of them would stand in the clause of every value.
        some_star = supply.several(1)
        yield _supports(some_star, np.zeros_like(wild), edges.literals[wild])
        supported = np.concatenate([supported, np.arange(len(values))])
        by = np.concatenate([by, np.repeat(some_star, len(values))])
    yield _supports(values, supported, by)


def _implications(premises: Indices, conclusions: Indices) -> _Block:
    return _Block(np.column_stack([-premises, conclusions]).ravel(), 2 * np.arange(len(premises) + 1))


def _supports(premises: Indices, owners: Indices, supports: Indices, unless: Indices | None = None) -> _Block:
    """Each of the `premises` implies one of the `supports` that it owns, `unless` it is listed there."""
    wanted = np.ones(len(premises), np.bool_)
    if unless is not None:
        wanted[unless] = False
    clause = np.concatenate([np.arange(len(premises)), owners])
    literals = np.concatenate([-premises, supports])[wanted[clause]]
    clause = (np.cumsum(wanted) - 1)[clause[wanted[clause]]]
    return _Block(literals[np.argsort(clause, kind="stable")], bounds_of(clause, np.count_nonzero(wanted)))
