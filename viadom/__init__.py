"""viadom: which values of a constraint network can still be part of a solution?"""

from importlib import import_module as _import_module

#: Each name is imported at first use, from these modules. So a program pays only for what it uses, and the command
#: can take charge of Ctrl-C before anything slow is imported.
_LATER = {
    "certificates.checking": ("Verification", "verify"),
    "comparison": ("Comparison", "compare"),
    "consistency.algorithms": ("DEFAULT_MEMORY_LIMIT",),
    "consistency.checks": ("Check",),
    "consistency.closure": ("Closure", "Status"),
    "consistency.run": ("Progress", "Stats"),
    "errors": (
        "FormatError",
        "InputError",
        "LevelError",
        "LimitError",
        "MissingExtraError",
        "ModelError",
        "Undecided",
        "UnknownNameError",
        "VerificationError",
        "ViadomError",
        "ViadomWarning",
    ),
    "failed_values": (),
    "flat": (),
    "formats": ("Limits", "load", "save"),
    "formats.cpmpy": ("from_cpmpy",),
    "generators": (),
    "interactive.checked_orders": ("CheckedOrder", "CheckedOrders"),
    "interactive.configurator": ("Configurator",),
    "interactive.diagnosis": ("Diagnosis", "diagnose"),
    "interactive.explanations": ("ImpossibleDecision", "InconsistentModel"),
    "interactive.orders": ("check_orders",),
    "interactive.puzzles": ("Puzzle", "make_puzzle"),
    "interactive.steps": ("Dropped", "Step"),
    "levels": (),
    "models.builders.basic": (
        "all_of",
        "any_of",
        "clause",
        "element",
        "if_then_else",
        "maximum",
        "minimum",
        "sum_of",
        "table",
    ),
    "models.builders.counting": ("cardinality", "count", "n_values"),
    "models.builders.equality": (
        "all_different",
        "all_different_rows",
        "all_equal",
        "channel",
        "instantiation",
    ),
    "models.builders.ordering": ("lex", "ordered", "precedence"),
    "models.builders.packing": ("bin_packing", "cumulative", "knapsack", "no_overlap"),
    "models.builders.paths": ("circuit", "mdd", "regular"),
    "models.charges": ("Charge",),
    "models.constraints": ("ANY", "Constraint"),
    "models.decisions": ("Decision",),
    "models.expressions": ("Expression", "Operand", "Variable"),
    "models.features": ("Feature", "FeatureGroup"),
    "models.index": ("Domains",),
    "models.money": ("Money",),
    "models.network": ("Network",),
    "models.options": ("Choice", "Option"),
    "models.parts": ("Part",),
    "models.prices": ("CostTable", "PricePart", "Prices"),
    "models.values": ("Value",),
    "oracles": (),
    "oracles.contract": ("Oracle",),
    "queries.atomic_sets": ("atomic_sets",),
    "queries.conflict": ("Explanation", "find_conflict"),
    "queries.counting": ("count_solutions",),
    "queries.covers": ("Cover", "Coverage", "cover", "coverage"),
    "queries.diff": ("Change", "OrderChange", "PriceChange", "Rejection", "Renaming", "Repricing", "diff"),
    "queries.enforce": ("enforce",),
    "queries.lint": ("Finding", "Findings", "lint"),
    "queries.prices": ("PriceRange",),
    "queries.solve": ("Outcome", "Solutions", "solutions", "solve"),
    "queries.tighten": ("Tightening", "tighten"),
    "runtime.deadline": ("Deadline", "TimeLimit"),
}

# Type checkers know this name, and importing `typing` takes time.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from viadom import failed_values, flat, formats, generators, levels, oracles
    from viadom.certificates.checking import Verification, verify
    from viadom.comparison import Comparison, compare
    from viadom.consistency.algorithms import DEFAULT_MEMORY_LIMIT
    from viadom.consistency.checks import Check
    from viadom.consistency.closure import Closure, Status
    from viadom.consistency.run import Progress, Stats
    from viadom.errors import (
        FormatError,
        InputError,
        LevelError,
        LimitError,
        MissingExtraError,
        ModelError,
        Undecided,
        UnknownNameError,
        VerificationError,
        ViadomError,
        ViadomWarning,
    )
    from viadom.formats import Limits, load, save
    from viadom.formats.cpmpy import from_cpmpy
    from viadom.interactive.checked_orders import CheckedOrder, CheckedOrders
    from viadom.interactive.configurator import Configurator
    from viadom.interactive.diagnosis import Diagnosis, diagnose
    from viadom.interactive.explanations import ImpossibleDecision, InconsistentModel
    from viadom.interactive.orders import check_orders
    from viadom.interactive.puzzles import Puzzle, make_puzzle
    from viadom.interactive.steps import Dropped, Step
    from viadom.models.builders.basic import (
        all_of,
        any_of,
        clause,
        element,
        if_then_else,
        maximum,
        minimum,
        sum_of,
        table,
    )
    from viadom.models.builders.counting import cardinality, count, n_values
    from viadom.models.builders.equality import (
        all_different,
        all_different_rows,
        all_equal,
        channel,
        instantiation,
    )
    from viadom.models.builders.ordering import lex, ordered, precedence
    from viadom.models.builders.packing import bin_packing, cumulative, knapsack, no_overlap
    from viadom.models.builders.paths import circuit, mdd, regular
    from viadom.models.charges import Charge
    from viadom.models.constraints import ANY, Constraint
    from viadom.models.decisions import Decision
    from viadom.models.expressions import Expression, Operand, Variable
    from viadom.models.features import Feature, FeatureGroup
    from viadom.models.index import Domains
    from viadom.models.money import Money
    from viadom.models.network import Network
    from viadom.models.options import Choice, Option
    from viadom.models.parts import Part
    from viadom.models.prices import CostTable, PricePart, Prices
    from viadom.models.values import Value
    from viadom.oracles.contract import Oracle
    from viadom.queries.atomic_sets import atomic_sets
    from viadom.queries.conflict import Explanation, find_conflict
    from viadom.queries.counting import count_solutions
    from viadom.queries.covers import Cover, Coverage, cover, coverage
    from viadom.queries.diff import Change, OrderChange, PriceChange, Rejection, Renaming, Repricing, diff
    from viadom.queries.enforce import enforce
    from viadom.queries.lint import Finding, Findings, lint
    from viadom.queries.prices import PriceRange
    from viadom.queries.solve import Outcome, Solutions, solutions, solve
    from viadom.queries.tighten import Tightening, tighten
    from viadom.runtime.deadline import Deadline, TimeLimit
else:

    def __getattr__(name: str) -> object:
        for module, names in _LATER.items():
            if name in (module, *names):
                found = _import_module(f"viadom.{module}")
                return globals().setdefault(name, found if name == module else getattr(found, name))
        raise AttributeError(f"module 'viadom' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "ANY",
    "DEFAULT_MEMORY_LIMIT",
    "Change",
    "Charge",
    "Check",
    "CheckedOrder",
    "CheckedOrders",
    "Choice",
    "Closure",
    "Comparison",
    "Configurator",
    "Constraint",
    "CostTable",
    "Cover",
    "Coverage",
    "Deadline",
    "Decision",
    "Diagnosis",
    "Domains",
    "Dropped",
    "Explanation",
    "Expression",
    "Feature",
    "FeatureGroup",
    "Finding",
    "Findings",
    "FormatError",
    "ImpossibleDecision",
    "InconsistentModel",
    "InputError",
    "LevelError",
    "LimitError",
    "Limits",
    "MissingExtraError",
    "ModelError",
    "Money",
    "Network",
    "Operand",
    "Option",
    "Oracle",
    "OrderChange",
    "Outcome",
    "Part",
    "PriceChange",
    "PricePart",
    "PriceRange",
    "Prices",
    "Progress",
    "Puzzle",
    "Rejection",
    "Renaming",
    "Repricing",
    "Solutions",
    "Stats",
    "Status",
    "Step",
    "Tightening",
    "TimeLimit",
    "Undecided",
    "UnknownNameError",
    "Value",
    "Variable",
    "Verification",
    "VerificationError",
    "ViadomError",
    "ViadomWarning",
    "all_different",
    "all_different_rows",
    "all_equal",
    "all_of",
    "any_of",
    "atomic_sets",
    "bin_packing",
    "cardinality",
    "channel",
    "check_orders",
    "circuit",
    "clause",
    "compare",
    "count",
    "count_solutions",
    "cover",
    "coverage",
    "cumulative",
    "diagnose",
    "diff",
    "element",
    "enforce",
    "failed_values",
    "find_conflict",
    "flat",
    "formats",
    "from_cpmpy",
    "generators",
    "if_then_else",
    "instantiation",
    "knapsack",
    "levels",
    "lex",
    "lint",
    "load",
    "make_puzzle",
    "maximum",
    "mdd",
    "minimum",
    "n_values",
    "no_overlap",
    "oracles",
    "ordered",
    "precedence",
    "regular",
    "save",
    "solutions",
    "solve",
    "sum_of",
    "table",
    "tighten",
    "verify",
]
