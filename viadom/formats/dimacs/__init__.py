"""DIMACS CNF, with names in comments."""

import re

from viadom.formats.dimacs.reader import PROBLEM_LINE, read_dimacs
from viadom.formats.dimacs.writer import write_dimacs
from viadom.formats.format import Format
from viadom.formats.source import Source

_ONLY_COMMENTS = re.compile(r"(\s*+c([ \t].*+)?(\n|$))++\s*")


def _recognise(source: Source) -> bool:
    return bool(PROBLEM_LINE.search(source.text) or _ONLY_COMMENTS.fullmatch(source.text))


FORMAT = Format("DIMACS CNF", (".cnf", ".dimacs"), _recognise, read_dimacs, write_dimacs)
