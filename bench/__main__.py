"""Runs the experiments one after another, and writes JSON, Markdown and plots."""

import argparse
import dataclasses
import json
import os
import platform
import re
import warnings
from importlib.metadata import version
from pathlib import Path

import viadom
from bench import (
    against_cpmpy,
    atomic_sets,
    catalogues,
    certificates,
    covers,
    failed_values,
    gate_noise,
    kernel,
    lint,
    measures,
    operation,
    oracles,
    papers,
    prices,
    probes,
    readers,
    report,
    scripts,
    search,
    sizes,
    versions,
)
from bench.harness import Suite, Table

EXPERIMENTS = {
    experiment.__name__.replace("_", "-"): experiment
    for experiment in (
        *(scripts.against_scripts, scripts.against_cpsat, scripts.against_ace, against_cpmpy.against_cpmpy),
        *(papers.gic_algorithms, papers.dead_ends, papers.restoration, papers.positive_consistency),
        kernel.kernel,
        search.maintaining,
        probes.probes,
        gate_noise.gate_noise,
        *(versions.versions, covers.covers, atomic_sets.atomic_sets),
        *(papers.alternatives, papers.levels, failed_values.failed_values, failed_values.switches),
        *(operation.latency, operation.memory, operation.start_up, operation.more_cores),
        *(sizes.growth, sizes.chains, sizes.arithmetic, sizes.saved_configurations, sizes.csv_catalogue),
        *(
            prices.counts,
            prices.priced_clicks,
            prices.budgets,
            prices.too_wide,
            prices.made_to_measure,
            measures.measures,
            prices.forced_budgets,
            prices.samples,
            lint.lint,
            catalogues.workbooks,
            certificates.certificates,
        ),
        *(readers.readers, operation.service, oracles.families, oracles.xcsp3),
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("suite", choices=["quick", "full"])
    parser.add_argument(
        "--instances",
        type=Path,
        help="a folder with renault/, feature-models/, kconfig/, versions/ and xcsp3/",
    )
    parser.add_argument(
        "--only",
        nargs="+",
        choices=EXPERIMENTS,
        default=list(EXPERIMENTS),
        metavar="NAME",
        help=", ".join(EXPERIMENTS),
    )
    parser.add_argument(
        "--peer-cap", type=float, default=Suite.peer_cap, help="seconds after which a peer is stopped"
    )
    parser.add_argument(
        "--cap", type=float, default=Suite.cap, help="seconds after which one of our runs is stopped"
    )
    parser.add_argument("--out", type=Path, default=Path(__file__).parent / "results")
    arguments = parser.parse_args()
    if arguments.instances and not arguments.instances.is_dir():
        parser.error(f"{arguments.instances} is not a folder")
    suite = Suite(arguments.suite == "full", arguments.instances, arguments.peer_cap, arguments.cap)
    warnings.simplefilter("ignore", viadom.ViadomWarning)
    _warm_up()
    tables: list[Table] = []
    for name in arguments.only:
        for table in EXPERIMENTS[name](suite):
            print(report.markdown(table), flush=True)
            tables.append(table)
            _write(tables, arguments.out)


def _warm_up() -> None:
    """Imports and the compile cache are paid for once a process, so they are timed apart, by "start-up"."""
    queens = viadom.generators.queens(5)
    for oracle in ("mac", "mac:fvc", "sat", "cpsat"):
        viadom.enforce(queens, "nic", oracle=oracle)
    car = viadom.Configurator(queens, "ac")
    car.assign(queens.variables[0], 0)
    car.alternatives()
    viadom.count_solutions(queens)


def _write(tables: list[Table], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    installed = {
        name: version(name) for name in ("viadom", "numba", "numpy", "python-sat", "ortools", "clingo")
    }
    machine = {
        "platform": platform.platform(),
        "cores": os.cpu_count(),
        "python": platform.python_version(),
        **installed,
    }
    document = {"version": 1, "machine": machine, "tables": list(map(dataclasses.asdict, tables))}
    (folder / "results.json").write_text(json.dumps(document, indent=1) + "\n", encoding="utf-8")
    (folder / "results.md").write_text("\n".join(map(report.markdown, tables)), encoding="utf-8")
    if tables[-1].plotted and tables[-1].rows:
        report.plot(tables[-1], folder / (re.sub(r"\W+", "-", tables[-1].title.lower()).strip("-") + ".png"))


if __name__ == "__main__":
    main()
