"""How long a workbook takes to load, beside the same catalogue as CSV and beside calamine alone."""

import csv
import random
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median
from time import perf_counter

import xlsxwriter
from python_calamine import CalamineWorkbook

import viadom
from bench.harness import Suite, Table, check

Sheets = dict[str, list[list[str | int]]]
OPTIONS: dict[str, list[str | int]] = {
    **{name: [f"{name} {number}" for number in range(30)] for name in ("frame", "fork", "paint", "saddle")},
    **{name: list(range(1, 31)) for name in ("gears", "length")},
}


def catalogue(rows: int, has_list: bool) -> Sheets:
    chance = random.Random(0)
    table = [list(OPTIONS), *([chance.choice(values) for values in OPTIONS.values()] for _ in range(rows))]
    options = [["option", "value"], *([name, value] for name, values in OPTIONS.items() for value in values)]
    return {"options": options, "table": table} if has_list else {"table": table}


def workbooks(suite: Suite) -> Iterator[Table]:
    rows = 100_000 if suite.is_full else 2000
    table = Table(
        f"A workbook with a table of {rows:,} rows",
        "Seconds, as medians. The ratio is the workbook's time to the sum of the other two.",
        ["catalogue", "xlsx", "CSV", "calamine alone", "ratio"],
    )
    for title, has_list in {"with an option list": True, "tables alone": False}.items():
        with tempfile.TemporaryDirectory() as scratch:
            workbook, folder = _saved(catalogue(rows, has_list), Path(scratch))
            first, second = viadom.load(workbook), viadom.load(folder)
            tables = [list(each.constraints[0].relation) for each in (first, second)]
            check(first.domains == second.domains and tables[0] == tables[1], f"the workbook {title}")
            runs = (
                partial(viadom.load, workbook),
                partial(viadom.load, folder),
                partial(_by_calamine, workbook),
            )
            # They take turns, so that a drift in the machine's speed touches all alike.
            ours, text, peer = map(median, zip(*(list(map(_seconds, runs)) for _ in range(suite.repeats))))
        table.rows.append([title, ours, text, peer, ours / (text + peer)])
    yield table


def _saved(sheets: Sheets, scratch: Path) -> tuple[Path, Path]:
    (folder := scratch / "shop").mkdir()
    with xlsxwriter.Workbook(path := scratch / "shop.xlsx") as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            with (folder / f"{name}.csv").open("w", newline="") as file:
                csv.writer(file).writerows(rows)
    return path, folder


def _by_calamine(path: Path) -> object:
    workbook = CalamineWorkbook.from_path(path)
    sheets = (workbook.get_sheet_by_name(name, load_merged_cells=True) for name in workbook.sheet_names)
    return [sheet.to_python() for sheet in sheets]


def _seconds(run: Callable[[], object]) -> float:
    """By the clock, since a workbook is read in another process."""
    started = perf_counter()
    run()
    return perf_counter() - started
