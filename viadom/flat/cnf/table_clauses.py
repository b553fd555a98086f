"""Tables as clauses.

A table becomes a reduced decision diagram, with the path encoding of Abío, Gange, Mayer-Eichberger and
Stuckey (2016), on which unit propagation is GAC. A binary table needs no new variable (Gent, 2002),
and nor does one on a few Booleans.

In the path encoding, a literal for each node and each edge says that the solution's path goes through it. The root is
on the path. A node is on it if and only if an edge into it is, and likewise for the edges out of it. An edge needs
one of its values, and a value needs one of its edges.
"""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from viadom.flat.cnf.formula import PAUSE, TOP, Clauses, Defining, Formula, bounds_of, conjunction, runs
from viadom.flat.primitives import Table
from viadom.models.constraints import STAR
from viadom.models.index import Indices, starts

#: A binary table is written as its forbidden pairs if it allows at least this share of all pairs.
_DENSE = 0.8
#: Up to this many Booleans, a table is written as its prime implicates.
_GATE_LIMIT = 4
#: Up to this many cells, tables are compared by content, since rewriting makes many equal small ones.
_SMALL = 4096
#: No SAT literal is 0.
_NO_LITERAL = 0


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
            yield from self._row_by_row(table.cells, values)
            return
        template = yield from self._template_for(table.cells, [len(column) for column in values])
        new_variables = self._formula.several(template.new_variables)
        # The actual literal for each variable of the template.
        actual = np.concatenate([[_NO_LITERAL, TOP], *values, new_variables])
        literals, bounds = template.block
        yield from runs(np.sign(literals) * actual[np.abs(literals)], bounds)

    def _row_by_row(self, cells: NDArray[np.int32], values: list[Indices]) -> Clauses:
        """A row matches if and only if all its values are taken, and some row matches."""
        matches = self._formula.several(cells.shape[1]).tolist()
        for match, row in zip(matches, cells.T.tolist()):
            taken = [int(column[cell]) for column, cell in zip(values, row) if cell != STAR]
            yield from conjunction(match, taken)
        yield matches

    def _template_for(self, cells: NDArray[np.int32], sizes: list[int]) -> Defining[_Template]:
        identity = cells.tobytes() if cells.size <= _SMALL else id(cells)
        key = (identity, *sizes)
        if key not in self._templates:
            self._templates[key] = yield from _template(cells, sizes)
        return self._templates[key]


def _template(cells: NDArray[np.int32], sizes: list[int]) -> Defining[_Template]:
    """The only clauses that it yields are pauses."""
    # This formula is only a supply of variables. The new ones start after the values.
    supply = Formula(np.zeros(1, np.int64))
    values = [supply.several(size) for size in sizes]
    last_value = supply.variable_count
    if len(sizes) <= _GATE_LIMIT and max(sizes) <= 2:
        blocks = [_prime_implicates(cells, values)]
    elif len(sizes) == 2 and STAR not in cells:
        blocks = list(_binary(cells, *values))
    else:
        blocks = yield from _path_encoding(cells, values, supply)
    return _Template(_joined(blocks), supply.variable_count - last_value)


def _joined(blocks: list[_Block]) -> _Block:
    literals = np.concatenate([block.literals for block in blocks])
    lengths = np.concatenate([np.diff(block.bounds) for block in blocks])
    return _Block(literals, starts(lengths))


def _prime_implicates(cells: NDArray[np.int32], values: list[Indices]) -> _Block:
    """A clause against each partial assignment that no row extends, and that has no such part."""
    is_extensible = _extensible_assignments(cells, [len(column) for column in values])
    clauses = []
    for assignment in np.argwhere(~is_extensible).tolist():
        assigned = [column for column, cell in enumerate(assignment) if cell < len(values[column])]
        parts = [(*assignment[:column], STAR, *assignment[column + 1 :]) for column in assigned]
        if all(is_extensible[part] for part in parts):
            clauses.append([-values[column][assignment[column]] for column in assigned])
    literals = np.fromiter(chain(*clauses), np.int64)
    return _Block(literals, starts([len(clause) for clause in clauses]))


def _extensible_assignments(cells: NDArray[np.int32], sizes: list[int]) -> NDArray[np.bool_]:
    """For each partial assignment, whether some row extends it.

    There is an axis for each column. It has one more place, the one that `STAR` indexes, for "not assigned".
    """
    is_extensible = np.zeros([size + 1 for size in sizes], np.bool_)
    for row in np.unique(cells, axis=1).T.tolist():
        fitting = [range(size + 1) if cell == STAR else [cell, STAR] for size, cell in zip(sizes, row)]
        is_extensible[np.ix_(*fitting)] = True
    return is_extensible


def _binary(cells: NDArray[np.int32], left: Indices, right: Indices) -> Iterator[_Block]:
    """A clause against each forbidden pair if those are few. Otherwise each value implies one of its supports."""
    pairs = np.unique(cells[0].astype(np.int64) * len(right) + cells[1])
    rows, columns = np.divmod(pairs, len(right))
    if len(pairs) >= _DENSE * len(left) * len(right):
        is_forbidden = np.ones((len(left), len(right)), np.bool_)
        is_forbidden[rows, columns] = False
        rows, columns = np.nonzero(is_forbidden)
        yield _implications(left[rows], -right[columns])
    else:
        yield _supports(left, rows, right[columns], unless=_owning_all(rows, len(right)))
        yield _supports(right, columns, left[rows], unless=_owning_all(columns, len(left)))


def _owning_all(owners: Indices, size: int) -> Indices:
    """The `owners` that have every value of a domain of this size as a support, and so need no clause."""
    return np.flatnonzero(np.bincount(owners) == size)


def _path_encoding(
    cells: NDArray[np.int32], values: list[Indices], supply: Formula
) -> Defining[list[_Block]]:
    # Few values near the root keep the diagram narrow there, and stars tell the rows apart least.
    sizes = [len(column) for column in values]
    star_counts = np.count_nonzero(cells == STAR, axis=1)
    order = np.lexsort([sizes, star_counts]).tolist()
    layers = yield from _diagram(cells[order])
    blocks: list[_Block] = []
    tails = np.array([TOP])
    for column, layer in zip(order, layers):
        edges, heads = _edges(layer, tails, supply)
        blocks += _links(tails, edges.tails, edges.literals)
        blocks += _links(heads, edges.heads, edges.literals)
        blocks += _labels(layer.cells, edges, values[column], supply)
        tails = heads
        yield PAUSE
    return blocks


def _diagram(cells: NDArray[np.int32]) -> Defining[list[_Layer]]:
    """The trie of the rows, with equal subtrees merged from the leaves up. A star is a label like any other."""
    cells = cells[:, np.lexsort(cells[::-1])]
    begins_node = _trie(cells)
    # For each node of the trie on the level below, its node in the diagram. All the leaves are one.
    heads = np.zeros(np.count_nonzero(begins_node[-1]), np.int64)
    layers = []
    for level in reversed(range(len(cells))):
        yield PAUSE
        # The trie has one arc into each node of the level below.
        is_arc = begins_node[level + 1]
        labels = cells[level, is_arc].astype(np.int64)
        is_first_arc = begins_node[level, is_arc]
        parents = np.cumsum(is_first_arc) - 1
        # Two nodes are merged if their arcs have the same labels and heads.
        signatures = heads * (labels.max() + 2) + (labels + 1)
        merged = _equal_runs(signatures, np.flatnonzero(is_first_arc))
        # The first of the nodes that are merged stands for the rest.
        _, representatives = np.unique(merged, return_index=True)
        tails = merged[parents]
        is_kept = representatives[tails] == parents
        layers.append(_Layer(tails[is_kept], labels[is_kept], heads[is_kept]))
        heads = merged
    return layers[::-1]


def _trie(cells: NDArray[np.int32]) -> NDArray[np.bool_]:
    """For each level and each of the sorted rows, whether a node begins there: whether its prefix is a new one."""
    column_count, row_count = cells.shape
    begins_node = np.zeros((column_count + 1, row_count), np.bool_)
    begins_node[:, 0] = True
    differs_from_row_before = cells[:, 1:] != cells[:, :-1]
    np.logical_or.accumulate(differs_from_row_before, axis=0, out=begins_node[1:, 1:])
    return begins_node


def _equal_runs(items: Indices, run_starts: Indices) -> Indices:
    """A number for each run of `items`, counting from 0, that is the same just for equal runs."""
    lengths = np.diff(run_starts, append=len(items))
    numbers = np.empty(len(run_starts), np.int64)
    count = 0
    for length in np.unique(lengths).tolist():
        chosen = np.flatnonzero(lengths == length)
        rows = items[run_starts[chosen, None] + np.arange(length)]
        if length > 1:
            # Seen as one string of bytes, a row sorts like a single item.
            rows = rows.view(np.dtype((np.void, rows.itemsize * length)))
        distinct, inverse = np.unique(rows.ravel(), return_inverse=True)
        numbers[chosen] = count + inverse
        count += len(distinct)
    return numbers


def _edges(layer: _Layer, tail_literals: Indices, supply: Formula) -> tuple[_Edges, Indices]:
    """The edges of a layer, and the literals of the nodes that they lead to.

    The only way out of a node, or into one, is taken exactly when the node is, so the two share a literal.
    """
    width = int(layer.heads.max()) + 1
    pairs, of_arc = np.unique(layer.tails * width + layer.heads, return_inverse=True)
    tails, heads = np.divmod(pairs, width)

    is_one_of_several_out = np.bincount(tails)[tails] > 1
    literals = tail_literals[tails]
    literals[is_one_of_several_out] = supply.several(np.count_nonzero(is_one_of_several_out))

    # Every path goes through the only node of a level.
    head_literals = np.full(width, TOP if width == 1 else _NO_LITERAL)
    is_only_way_in = np.bincount(heads)[heads] == 1
    head_literals[heads[is_only_way_in]] = literals[is_only_way_in]
    lacks_literal = head_literals == _NO_LITERAL
    head_literals[lacks_literal] = supply.several(np.count_nonzero(lacks_literal))
    return _Edges(literals, tails, heads, of_arc), head_literals


def _links(nodes: Indices, ends: Indices, edges: Indices) -> Iterator[_Block]:
    """A node is on the path if and only if one of the `edges` that end at it is."""
    node_of_edge = nodes[ends]
    shares_literal = edges == node_of_edge
    is_needed = ~shares_literal & (node_of_edge != TOP)
    yield _implications(edges[is_needed], node_of_edge[is_needed])
    yield _supports(nodes, ends, edges, unless=ends[shares_literal])


def _labels(cells: Indices, edges: _Edges, values: Indices, supply: Formula) -> Iterator[_Block]:
    """An edge needs one of its values, and a value one of its edges."""
    is_star = cells == STAR
    starred_edges = np.unique(edges.of_arc[is_star])
    # For each arc that is no star.
    arc_edges = edges.of_arc[~is_star]
    arc_values = cells[~is_star]
    takes_any_value = np.union1d(starred_edges, _owning_all(arc_edges, len(values)))
    yield _supports(edges.literals, arc_edges, values[arc_values], unless=takes_any_value)

    owners = arc_values
    supports = edges.literals[arc_edges]
    if len(starred_edges) > 0:
        # One literal for all the stars, or each of them would stand in the clause of every value.
        some_star = supply.several(1)
        yield _supports(some_star, np.zeros_like(starred_edges), edges.literals[starred_edges])
        owners = np.concatenate([owners, np.arange(len(values))])
        supports = np.concatenate([supports, np.repeat(some_star, len(values))])
    yield _supports(values, owners, supports)


def _implications(premises: Indices, conclusions: Indices) -> _Block:
    literals = np.column_stack([-premises, conclusions]).ravel()
    return _Block(literals, 2 * np.arange(len(premises) + 1))


def _supports(premises: Indices, owners: Indices, supports: Indices, unless: Indices | None = None) -> _Block:
    """Each of the `premises` implies one of the `supports` that it owns, `unless` it is listed there.

    `owners` and `unless` hold places in `premises`.
    """
    has_clause = np.ones(len(premises), np.bool_)
    if unless is not None:
        has_clause[unless] = False
    clause_of_premise = np.cumsum(has_clause) - 1
    literals = np.concatenate([-premises, supports])
    premise_of_literal = np.concatenate([np.arange(len(premises)), owners])
    is_kept = has_clause[premise_of_literal]
    clause_of_literal = clause_of_premise[premise_of_literal[is_kept]]
    order = np.argsort(clause_of_literal, kind="stable")
    bounds = bounds_of(clause_of_literal, np.count_nonzero(has_clause))
    return _Block(literals[is_kept][order], bounds)
