"""CP-SAT's own parameters, as a user gives them in `cpsat:num_workers=2,linearization_level=2`."""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import TypeAlias

from viadom.errors import InputError, unknown_name

Parameters: TypeAlias = Mapping[str, bool | int | float | str]

_LIMIT = "viadom sets the limits of each search. Give a timeout instead"
_WRONG = "answers could then be wrong"
_ENDLESS = "a search might then never end"
_REFUSED = {
    "max_time_in_seconds": _LIMIT,
    "max_deterministic_time": _LIMIT,
    "max_number_of_conflicts": _LIMIT,
    "max_num_deterministic_batches": _LIMIT,
    "max_memory_in_mb": "viadom would only ask again. Give compare a memory limit instead",
    "catch_sigint_signal": "Ctrl-C would then be lost",
    "num_search_workers": "it is the old name of num_workers",
    "fix_variables_to_their_hinted_value": _WRONG,
    "absolute_gap_limit": _WRONG,
    "relative_gap_limit": _WRONG,
    "stop_after_first_solution": "a price could then not be minimised",
    "enumerate_all_solutions": "a query needs only one",
    "stop_after_presolve": _ENDLESS,
    "stop_after_root_propagation": _ENDLESS,
    "use_lns_only": _ENDLESS,
    "use_ls_only": _ENDLESS,
    "debug_crash_on_bad_hint": "a hint need not be a solution",
    "debug_crash_if_presolve_breaks_hint": "a hint need not be a solution",
}


def parsed(words: Iterable[str]) -> dict[str, str]:
    parameters = {}
    for word in words:
        name, equals, value = word.partition("=")
        if not equals:
            raise InputError(f"An option of cpsat is NAME=VALUE, as in cpsat:num_workers=2; not {word!r}.")
        parameters[name.strip()] = value.strip()
    return parameters


def in_text_format(parameters: Parameters, seed: int | None) -> str:
    """As CP-SAT reads them. Raises `InputError` for one that it, or viadom, cannot take."""
    settings = {} if seed is None else _seeded(seed)
    for name, value in parameters.items():
        _require_usable(name, str(value))
        settings[name] = str(value)
    return " ".join(f"{name}:{value}" for name, value in settings.items())


def _seeded(seed: int) -> dict[str, str]:
    """With one worker and no presolve, CP-SAT draws no random number unless its order is random too."""
    return {"random_seed": str(seed), "preferred_variable_order": "IN_RANDOM_ORDER"}


@cache
def _require_usable(name: str, value: str) -> None:
    from ortools.sat.python import cp_model
    from ortools.sat.sat_parameters_pb2 import SatParameters

    fields = SatParameters.DESCRIPTOR.fields_by_name
    if name not in fields:
        raise unknown_name("parameter", name, ["seed", "num_workers", *fields], " of CP-SAT")
    if name in _REFUSED:
        raise InputError(f"The parameter {name} of CP-SAT cannot be set: {_REFUSED[name]}.")
    _require_type(name, value)
    solver = cp_model.CpSolver()
    solver.parameters.merge_text_format(f"{name}:{value}")
    solver.parameters.catch_sigint_signal = False
    solver.parameters.log_to_stdout = False
    if solver.solve(cp_model.CpModel()) == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT refuses {name}={value}: {solver.solution_info()}.")


def _require_type(name: str, value: str) -> None:
    from google.protobuf import text_format
    from ortools.sat.sat_parameters_pb2 import SatParameters

    try:
        given = text_format.Parse(f"{name}:{value}", SatParameters())
    except text_format.ParseError:
        given = SatParameters()
    if len(given.ListFields()) != 1:
        field = SatParameters.DESCRIPTOR.fields_by_name[name]
        if field.enum_type:
            raise unknown_name("value", value, field.enum_type.values_by_name, f" of {name}")
        raise InputError(
            f"The parameter {name} of CP-SAT takes a value like {field.default_value!r}, not {value!r}."
        )
