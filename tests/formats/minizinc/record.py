"""Compiles the models in this folder, and records what MiniZinc's own enumeration gives.

Run `python -m tests.formats.minizinc.record` with `minizinc` and Gecode on the path. The tests need neither.
"""

import json
import re
import subprocess
import tempfile
from pathlib import Path

FOLDER = Path(__file__).parent
COMPILE = ["-c", "--output-mode", "dzn", "--output-fzn-to-stdout", "--no-output-ozn"]
GECODE = ["--solver", "gecode"]
STANDARD = [*GECODE, "-G", "std"]
#: A library that declares these without a body makes MiniZinc keep them whole.
KEPT = {
    "all_different_int": "V x",
    "alldifferent_except_0": "V x",
    "among": "var int: n, V x, set of int: s",
    "bin_packing": "int: c, V x, C w",
    "bin_packing_capa": "C c, V x, C w",
    "bin_packing_load": "V l, V x, C w",
    "circuit": "V x",
    "count_eq": "V x, var int: y, var int: c",
    "cumulative": "V s, V d, V r, var int: b",
    "diffn": "V x, V y, V w, V h",
    "disjunctive": "V s, V d",
    "global_cardinality": "V x, C v, V c",
    "global_cardinality_low_up_closed": "V x, C v, C l, C u",
    "increasing_int": "V x",
    "inverse": "V f, V g",
    "knapsack": "C w, C p, V x, var int: a, var int: b",
    "lex_less_int": "V x, V y",
    "lex_lesseq_int": "V x, V y",
    "member_int": "V x, var int: y",
    "nvalue": "var int: n, V x",
    "regular": "V x, int: q, int: s, array[int, int] of int: d, int: z, set of int: f",
    "table_int": "V x, array[int, int] of int: t",
    "value_precede_int": "int: s, int: t, V x",
}


def minizinc(*arguments):
    return subprocess.run(
        ["minizinc", *map(str, arguments)], check=True, capture_output=True, text=True
    ).stdout


def cells(value):
    return [cell for item in value for cell in cells(item)] if isinstance(value, list) else [int(value)]


def solutions(model):
    # Gecode has no int_pow, except through its own library.
    solver = GECODE if "pow(" in model.read_text() else STANDARD
    printed = minizinc(*solver, "--all-solutions", "--output-mode", "json", model)
    *found, verdict = printed.split("----------")
    assert verdict.strip() in ("==========", "=====UNSATISFIABLE=====")
    return [{name: cells(value) for name, value in json.loads(each).items()} for each in found]


def domains(found):
    """For each variable, the values of each of its cells, row by row."""
    names = found[0] if found else ()
    return {name: [sorted(set(cell)) for cell in zip(*(each[name] for each in found))] for name in names}


def count(found):
    return len({json.dumps(each) for each in found})


def write_library(folder):
    solver = {"id": "kept", "name": "kept", "version": "1", "mznlib": folder, "executable": "true"}
    Path(folder, "kept.msc").write_text(json.dumps(solver))
    for name, short in KEPT.items():
        parameters = short.replace("V ", "array[int] of var int: ").replace("C ", "array[int] of int: ")
        Path(folder, f"fzn_{name}.mzn").write_text(f"predicate fzn_{name}({parameters});\n")


def compilations(model, library):
    """The FlatZinc for the standard library, for Gecode's and for ours, as far as they differ."""
    texts = {}
    for label, solver in {
        "std": STANDARD,
        "gecode": GECODE,
        "kept": ["--solver", f"{library}/kept.msc"],
    }.items():
        try:
            texts.setdefault(minizinc(*COMPILE, *solver, model), label)
        except subprocess.CalledProcessError:
            # Debian's Gecode has a library that is older than its MiniZinc, and parts of it do not compile.
            if label != "gecode":
                raise
    return {label: text for text, label in texts.items()}


def main():
    models = sorted(FOLDER.glob("*.mzn"))
    for stale in FOLDER.glob("compiled/*.fzn"):
        stale.unlink()
    with tempfile.TemporaryDirectory() as library:
        write_library(library)
        for model in models:
            for label, text in compilations(model, library).items():
                # Newer versions head the file with a comment that holds the command and its paths.
                (FOLDER / f"compiled/{model.stem}.{label}.fzn").write_text(re.sub(r"(?m)^%.*\n", "", text))
    found = {model.stem: solutions(model) for model in models}
    for name, figure in (("domains", domains), ("counts", count)):
        lines = [f' "{stem}": {json.dumps(figure(each))}' for stem, each in found.items()]
        (FOLDER / f"compiled/{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
