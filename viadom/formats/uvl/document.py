"""The sections of one UVL file, and the files that it imports."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from viadom.errors import FormatError, unknown_name
from viadom.formats.features.trees import Block, Line, nested, parents_by
from viadom.formats.files.source import Source
from viadom.formats.uvl.syntax import lines_of, name_in

Tokens: TypeAlias = list[str]

_SECTIONS = ("namespace", "include", "imports", "features", "constraints")
_LEVEL = re.compile(
    r"(Boolean|Arithmetic|Type)(\.(\*|(group|feature)-cardinality|aggregate-function|string-constraints))?"
)


@dataclass
class Document:
    """The lines beneath each heading."""

    imports: list[Block[Tokens]] = field(default_factory=list)
    features: list[Block[Tokens]] = field(default_factory=list)
    constraints: list[Block[Tokens]] = field(default_factory=list)


class Import(NamedTuple):
    line: int
    source: Source


def parse_document(source: Source) -> Document:
    lines, document = list(lines_of(source)), Document()
    sections = nested(lines, widths := _widths(lines, 8), source)
    for section in sections:
        source.line = section.number
        keyword, *rest = section.content
        if keyword not in _SECTIONS:
            raise unknown_name("section", keyword, _SECTIONS)
        if keyword == "namespace" and section.children:
            raise FormatError("nothing may be indented beneath a namespace.")
        if rest and keyword != "namespace":
            raise FormatError(f"unexpected {rest[0]!r}: {keyword} stands alone on its line.")
        if keyword == "include":
            _check_levels(section, source)
        elif keyword != "namespace":
            getattr(document, keyword).extend(section.children)
    if len(roots := document.features) != 1:
        source.line = roots[1].number if roots else None
        raise FormatError(f'a model has one root feature under "features", but this one has {len(roots)}.')
    if " " in (blanks := set("".join(line.indent for line in lines))) and "\t" in blanks:
        _warn_of_another_reading(lines, widths, source)
    return document


def _widths(lines: list[Line[Tokens]], tab: int) -> list[int]:
    """Only the tree has a structure that uneven indentation could change, so other sections are levelled."""
    widths, heading, is_flat = [], None, False
    for line in lines:
        width = len(line.indent.expandtabs(tab))
        if heading is None or width <= heading:
            heading, is_flat = width, line.content != ["features"]
        elif is_flat:
            width = heading + 1
        widths.append(width)
    return widths


def _warn_of_another_reading(lines: list[Line[Tokens]], widths: list[int], source: Source) -> None:
    """The grammar sets tab stops every eight columns. Many editors set them every four."""
    read, shown = parents_by(widths), parents_by(_widths(lines, 4))
    # Features and groups take turns, so the other reading is a tree only if it keeps the parity of each depth.
    if read != shown and _parities(read) == _parities(shown):
        place = next(place for place, parent in enumerate(read) if parent != shown[place])
        source.line = lines[place].number
        source.warn(
            f"a tab goes to the next multiple of eight columns, so this is read as beneath line "
            f"{lines[read[place]].number}. If that is wrong, indent with tabs alone or with spaces alone."
        )


def _parities(parents: list[int]) -> list[bool]:
    parities: list[bool] = []
    for parent in parents:
        parities.append(parent >= 0 and not parities[parent])
    return parities


def _check_levels(section: Block[Tokens], source: Source) -> None:
    """Levels only announce syntax, and any syntax that is unknown is refused where it stands."""
    for block in section.children:
        if not _LEVEL.fullmatch(level := "".join(block.content)):
            source.line = block.number
            source.warn(f"{level!r} is not a language level of UVL, and is passed over.")


def open_imports(source: Source) -> dict[str, Import]:
    """By the name that each goes by."""
    imports: dict[str, Import] = {}
    for block in source.parsed(parse_document).imports:
        source.line, tokens = block.number, block.content
        path, alias = name_in(tokens[0]), name_in(tokens[-1])
        if not path or not alias or not (len(tokens) == 1 or (len(tokens) == 3 and tokens[1] == "as")):
            raise FormatError("expected an import such as 'parts.motor' or 'parts.motor as m'.")
        if alias in imports:
            raise FormatError(f"two imports are called {alias!r}. Give one another name, after 'as'.")
        *folders, stem = path.split(".")
        if source.beside is None:
            raise FormatError(
                f"{path!r} cannot be imported into a stream, which has no folder. Give a path, or a zip file."
            )
        imports[alias] = Import(block.number, source.beside([*folders, stem and f"{stem}.uvl"]))
    return imports


def check_imports(source: Source, trail: list[Source], checked: set[Source]) -> None:
    """Parses every file that `source` leads to, whether or not its tree is used, and refuses a cycle."""
    trail = [*trail, source]
    for each in source.parsed(open_imports).values():
        source.line = each.line
        if each.source in trail:
            cycle = [*trail[trail.index(each.source) :], each.source]
            raise FormatError(f"the imports form a cycle: {' imports '.join(file.stem for file in cycle)}.")
        source.require("nesting", len(trail) + 1)
        if each.source not in checked:
            with each.source.placing_errors():
                check_imports(each.source, trail, checked)
    checked.add(source)
