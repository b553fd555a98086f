"""Reads the files of a certificate. Whatever is amiss in one is a failed check, with the file and the line."""

import csv
import io
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from viadom.certificates.contents import CLAIM, FORMAT, VERSION, Claim, cells_for, digest_of
from viadom.certificates.drat import Step
from viadom.errors import FormatError, InputError, VerificationError, shortened
from viadom.models.index import Solution
from viadom.models.network import Network

_LARGEST_LITERAL = 2**31 - 1


def read_document(folder: Path) -> dict[str, Any]:
    path = folder / CLAIM
    if not path.is_file():
        raise FormatError(f"{folder} is not a certificate: it holds no {CLAIM}.")
    try:
        document = json.loads(_text(path))
    except (ValueError, RecursionError) as error:
        raise VerificationError(f"{path} is not JSON: {error}.") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise FormatError(f'{path} is not a certificate: its "format" is not "{FORMAT}".')
    if (version := document.get("version")) != VERSION:
        raise FormatError(
            f"{path} has format version {version!r}, but this viadom reads {VERSION}. Upgrade viadom."
        )
    return document


def claim_in(document: dict[str, Any], network: Network, path: Path) -> Claim:
    if document.get("model") != digest_of(network):
        raise VerificationError(
            f"{path} is for another model: the variables, domains or constraints differ. "
            "If it was made under a budget, give the same one."
        )
    index = network.index
    try:
        start, domains = index.mask(document["decisions"]), index.mask(document["domains"])
        undecided = index.mask(dict.fromkeys(network.variables, ()) | document["undecided"])
        if not isinstance(document["level"], str):
            raise TypeError("the level is not a name")
        claim = Claim(document["level"], start, domains, undecided)
    except (InputError, LookupError, TypeError, AttributeError) as error:
        raise VerificationError(f"{path} is malformed ({type(error).__name__}: {error}).") from None
    if np.any(domains & ~start):
        raise VerificationError(f"{path}: its domains hold a value that its decisions shut out.")
    return claim


def read_witnesses(path: Path, network: Network) -> Iterator[tuple[int, Solution]]:
    """Each with its line."""
    by_domain = {id(domain): domain for domain in network.domains.values()}
    spelt = {
        key: {cell: place for place, cell in enumerate(cells_for(each))} for key, each in by_domain.items()
    }
    columns = [spelt[id(domain)] for domain in network.domains.values()]
    rows = csv.reader(io.StringIO(_text(path), newline=""))
    try:
        if next(filter(None, rows), []) != cells_for(network.variables):
            raise VerificationError(
                f"{path}: the header does not list the model's variables, with commas between."
            )
        for row in filter(None, rows):
            if len(row) != len(columns):
                raise csv.Error(f"{len(row):,} cells, but the header has {len(columns):,}")
            offsets = list(map(dict.get, columns, row))
            if None in offsets:
                place = offsets.index(None)
                raise csv.Error(f"{shortened(row[place])!r} is not a value of {network.variables[place]!r}")
            yield rows.line_num, (network.index.first[:-1] + np.array(offsets, np.int64)).astype(np.int32)
    except csv.Error as error:
        raise VerificationError(f"{path}, line {rows.line_num}: {error}.") from None


def read_formula(path: Path) -> list[list[int]]:
    return [_clause(words, path, number) for number, words in _lines(path) if words[0] != "p"]


def read_proof(path: Path) -> list[Step]:
    return [
        Step(True, _clause(words[1:], path, number))
        if words[0] == "d"
        else Step(False, _clause(words, path, number))
        for number, words in _lines(path)
    ]


def _lines(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The words of each line that is neither blank nor a comment, with its number."""
    for number, line in enumerate(io.StringIO(_text(path), newline=None), 1):
        words = line.split()
        if words and words[0] != "c":
            yield number, words


def _clause(words: list[str], path: Path, line: int) -> list[int]:
    try:
        *clause, end = map(int, words)
        if end == 0 and 0 not in clause and max(map(abs, clause), default=0) <= _LARGEST_LITERAL:
            return clause
    except ValueError:
        pass
    raise VerificationError(f"{path}, line {line}: expected the literals of one clause, and then 0.")


def _text(path: Path) -> str:
    try:
        return path.read_bytes().decode("utf-8-sig")
    except OSError as error:
        raise VerificationError(f"{path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise VerificationError(f"{path} is not text in UTF-8.") from None
