"""Levels, oracles and algorithms side by side, and the gate that guards the result."""

from viadom.comparison.baseline import DEFAULT_TOLERANCE, Baseline
from viadom.comparison.cells import Cell
from viadom.comparison.comparing import compare
from viadom.comparison.plan import model_names
from viadom.comparison.relations import Disagreement, Relation
from viadom.comparison.results import Comparison, check_options

__all__ = [
    "DEFAULT_TOLERANCE",
    "Baseline",
    "Cell",
    "Comparison",
    "Disagreement",
    "Relation",
    "check_options",
    "compare",
    "model_names",
]
