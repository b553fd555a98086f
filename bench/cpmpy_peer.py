"""CP-SAT, given XCSP3 files by CPMpy (Guns, 2019). It prints one line of JSON.

It is a program of its own, because the parser of PyCSP3 reads the command line and may end the process.
"""

import contextlib
import io
import json
import lzma
import sys
from pathlib import Path
from time import perf_counter


def solve(path: Path, cap: float) -> dict[str, object]:
    """One solution on one thread, whatever the objective. Parsing is not timed."""
    import cpmpy
    from cpmpy.tools.xcsp3.parser import load_xcsp3

    text = lzma.decompress(path.read_bytes()).decode()
    constraints = load_xcsp3(io.StringIO(text)).constraints
    started = perf_counter()
    solver = cpmpy.SolverLookup.get("ortools", cpmpy.Model(constraints))
    solver.solve(time_limit=cap, num_workers=1)
    ended = perf_counter()
    status = {"FEASIBLE": "satisfiable", "OPTIMAL": "satisfiable", "UNSATISFIABLE": "unsatisfiable"}
    return {
        "status": status.get(solver.status().exitstatus.name, "unknown"),
        "seconds": ended - started,
    }


def main() -> None:
    path, cap, repeats = sys.argv[1:]
    with contextlib.redirect_stdout(sys.stderr):
        _warm_up()
        runs = [solve(Path(path), float(cap))]
        while len(runs) < int(repeats) and runs[0]["seconds"] < 1:
            runs.append(solve(Path(path), float(cap)))
    print(json.dumps(min(runs, key=lambda run: run["seconds"])))


def _warm_up() -> None:
    import cpmpy

    cpmpy.Model(cpmpy.boolvar() | cpmpy.boolvar()).solve(solver="ortools", num_workers=1)


if __name__ == "__main__":
    main()
