"""DIMACS CNF, with names in comments."""

import re

from viadom.formats.dimacs.reader import problem_line, read_dimacs
from viadom.formats.files.source import Source
from viadom.formats.format import Format, deferred

_ONLY_COMMENTS = re.compile(r"(\s*+c([ \t].*+)?(\n|$))++\s*")


def _recognise(source: Source) -> bool:
    return bool(source.parsed(problem_line) or _ONLY_COMMENTS.fullmatch(source.text))


FORMAT = Format(
    "DIMACS CNF", (".cnf", ".dimacs"), _recognise, read_dimacs, deferred(f"{__name__}.writer", "write_dimacs")
)
