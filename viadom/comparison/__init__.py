"""Levels, oracles and algorithms side by side, and the gate that guards the result."""

from viadom.comparison.baseline import DEFAULT_TOLERANCE, Baseline
from viadom.comparison.cells import Cell
from viadom.comparison.comparing import compare
from viadom.comparison.entrants import check_entrants
from viadom.comparison.plan import model_files, model_names
from viadom.comparison.relations import Disagreement, Relation
from viadom.comparison.results import PLOTS, Comparison, check_options
from viadom.comparison.summary import Score

__all__ = [
    "DEFAULT_TOLERANCE",
    "PLOTS",
    "Baseline",
    "Cell",
    "Comparison",
    "Disagreement",
    "Relation",
    "Score",
    "check_entrants",
    "check_options",
    "compare",
    "model_files",
    "model_names",
]
