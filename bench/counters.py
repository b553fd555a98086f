"""Other counters. Each has a process of its own, since neither can be stopped, and toulbar2 only prints its total."""

import re
import resource
import subprocess
import sys
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path

import viadom
from bench.harness import timed
from bench.peers import as_clauses
from viadom import Network

PACKAGES = {"toulbar2": "pytoulbar2", "Ganak": "pyganak"}
_ALL, _MOST_BYTES = 2**62, 8 << 30


def is_installed(counter: str) -> bool:
    return find_spec(PACKAGES[counter]) is not None


def count_by(counter: str, path: Path, cap: float) -> tuple[float, int] | None:
    """The seconds of the counting alone, with the model already handed over, and the total. `None` past the `cap`."""
    command = [sys.executable, "-m", "bench.counters", counter, str(path.resolve())]
    try:
        output = subprocess.run(
            command, capture_output=True, text=True, check=True, timeout=cap, cwd=Path(__file__).parents[1]
        ).stdout
    except subprocess.TimeoutExpired:
        return None
    seconds, total = (
        re.search(r"Seconds: (\S+)", output),
        re.search(r"Number of solutions *: *=? *(\d\S*)", output),
    )
    if not (seconds and total):
        raise SystemExit(f"Cannot read the output of {counter}:\n{output}")
    return float(seconds[1]), int(Decimal(total[1]))


def _toulbar2(network: Network) -> float:
    """Backtracking on a tree decomposition by least fill. In the file's own order it does not finish."""
    import pytoulbar2

    problem = pytoulbar2.CFN(1, verbose=0)
    problem.Option.btdMode, problem.Option.allSolutions = 1, _ALL
    problem.Option.hbfs = problem.Option.hbfsGlobalLimit = 0
    problem.Option.setVarOrder("-3")
    for variable, values in network.domains.items():
        problem.AddVariable(variable, range(len(values)))
    if network.constraints[0].kind == "clause":
        for clause in map(set, as_clauses(network)[0]):
            if len(scope := [abs(each) - 1 for each in clause]) == len(set(scope)):
                problem.AddCompactFunction(scope, 0, [[int(each < 0) for each in clause]], [1])
    for table in (each for each in network.constraints if each.kind != "clause"):
        places = [{value: at for at, value in enumerate(network.domains[name])} for name in table.columns]
        rows = [row for cells in table.relation if None not in (row := list(map(dict.get, places, cells)))]
        cost = int(table.forbidden)
        problem.AddCompactFunction(list(table.columns), 1 - cost, rows, [cost] * len(rows))
    return timed(problem.Solve, allSolutions=_ALL)[0]


def _ganak(network: Network) -> float:
    import pyganak

    counter = pyganak.Counter()
    counter.new_vars(len(network.variables))
    counter.add_clauses(as_clauses(network)[0])
    seconds, total = timed(counter.count)
    print(f"Number of solutions: {total}")
    return seconds


if __name__ == "__main__":
    _, name, file = sys.argv
    resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    print("Seconds:", (_ganak if name == "Ganak" else _toulbar2)(viadom.load(file)))
