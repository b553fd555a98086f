"""Classes of values: those of one variable that nothing tells apart.

A partition gives each value the number of its class. The classes are numbered in the order of their first values.
"""

from collections.abc import Iterable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from viadom.models.index import Indices
from viadom.models.tabulation import Tabulator

Partition: TypeAlias = Indices


def partition_by(columns: Iterable[NDArray[Any]], size: int) -> Partition:
    """Two of `size` values are in one class if they agree in all `columns`."""
    classes = np.zeros(size, np.int64)
    for column in columns:
        _, ranks = np.unique(column, return_inverse=True)
        _, firsts, classes = np.unique(classes * size + ranks, return_index=True, return_inverse=True)
        classes = firsts.argsort().argsort()[classes]
    return classes


def class_count(partition: Partition) -> int:
    return int(partition.max()) + 1


def first_members(partition: Partition) -> Indices:
    """The first value of each class."""
    return np.unique(partition, return_index=True)[1]


def partitions_by_expression(operand: Any, tabulator: Tabulator) -> dict[str, Partition]:
    """For each variable. Putting a value in the place of another of its class changes no part of `operand`."""
    columns: dict[str, dict[int, NDArray[Any]]] = {}
    for name, reading in tabulator.readings(operand):
        for column in reading:
            if column is not None:
                columns.setdefault(name, {})[id(column)] = column
    return {name: partition_by(each.values(), len(tabulator.domains[name])) for name, each in columns.items()}
