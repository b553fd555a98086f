"""`viadom puzzle`."""

from typing import Annotated

import viadom
from viadom import InconsistentModel, InputError, LimitError, Network, Undecided, generators
from viadom.cli import options
from viadom.cli.exits import finish
from viadom.cli.inputs import given_or_drawn
from viadom.cli.parameters import Argument, Option
from viadom.cli.terminal import print_json, progress_bar, say
from viadom.cli.wording import assignment_lines, counted, pointer_to_explain

#: The generator, its usual size, and the power of the size that counts its values.
_FAMILIES = {"sudoku": (generators.sudoku, 9, 3), "magic": (generators.magic_square, 4, 4)}


def puzzle(
    kind: Annotated[str, Argument(metavar="KIND", help="sudoku, magic, or a FILE with any model.")],
    reading: options.Reading,
    seed: options.Seed = None,
    size: Annotated[
        int | None,
        Option(metavar="N", help="The side of the grid: by default 9 for sudoku, 4 for magic."),
    ] = None,
    solution: Annotated[bool, Option("--solution", help="Show the solution too.")] = False,
    oracle: options.Oracle = "auto",
    timeout: options.Timeout = None,
    as_json: options.Json = False,
) -> None:
    """Add hints to a model until one solution is left."""
    network = _network(kind, size, reading)
    seed = given_or_drawn(seed)
    try:
        with progress_bar("Adding hints"):
            made = viadom.make_puzzle(network, seed=seed, oracle=oracle, timeout=timeout)
    except InconsistentModel:
        status, found = "inconsistent", {"hints": None, "solution": None}
        lines = [
            "There is no solution, and so no puzzle.",
            *[pointer_to_explain(options.Model(kind, **vars(reading)))] * (kind not in _FAMILIES),
        ]
    except (Undecided, KeyboardInterrupt):
        status, found = "incomplete", {"hints": None, "solution": None}
        lines = ["Incomplete: the work stopped before the hints left just one solution."]
    else:
        status, found = "consistent", vars(made)
        lines = [*assignment_lines(network.variables, made.hints), ""]
        lines += [*assignment_lines(network.variables, made.solution), ""] if solution else []
        lines.append(f"{counted(len(made.hints), 'hint')}, one solution (--seed {seed}).")
    if as_json:
        print_json({"status": status, "seed": seed, **found})
    else:
        say(*lines)
    finish(status)


def _network(kind: str, size: int | None, reading: options.Reading) -> Network:
    if kind not in _FAMILIES:
        if size is not None:
            raise InputError(f"--size is for sudoku and magic, but {kind!r} is read as a file.")
        return reading.read_file(kind)
    if (reading.prices, reading.price_attribute, reading.budget) != (None, None, None):
        raise InputError(f"Prices and a budget are for a FILE, but {kind!r} is generated.")
    generate, usual, power = _FAMILIES[kind]
    size, most = usual if size is None else size, reading.limits.values
    if size > 0 and size**power > most:
        raise LimitError(
            f"--size {size} makes more than {most:,} values. Lower it, or raise --limit values=N."
        )
    return generate(size)
