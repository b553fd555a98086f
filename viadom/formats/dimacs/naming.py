"""Which comments name a variable. Prose can start with a number too, as in `c 3 clauses were added`."""

import re

from viadom.formats.files.source import Source
from viadom.formats.parsing.draft import distinct_names

_NAMING = re.compile(r"^[^\S\n]*c[^\S\n]+([0-9]{1,15})(?:(\$).*|[^\S\n]+(\S.*))", re.MULTILINE)
#: What formulas state the number of.
_COUNTED = ("variables", "vars", "clauses", "literals", "constraints", "solutions", "models")


def comments_in(text: str) -> tuple[list[int], list[str]]:
    """The number and the text of each comment that may name a variable."""
    comments = _NAMING.findall(text)
    return [int(number) for number, _, _ in comments], [_text_of(*each) for each in comments]


def _text_of(number: str, auxiliary: str, name: str) -> str:
    return f"{number}$" if auxiliary else name


def variable_names(
    numbers: list[int], texts: list[str], source: Source, variables: int
) -> tuple[list[str], list[str]]:
    """The name of each variable, and those among the names that no comment has given."""
    wanted = list(map(str.strip, texts))
    unnamed = []
    if numbers != list(range(1, variables + 1)) or not all(wanted):
        comments = [
            (number, text) for number, text in zip(numbers, wanted) if text and 0 < number <= variables
        ]
        given = _given(comments, variables)
        if passed_over := [(number, text) for number, text in comments if given.get(number) != text]:
            _warn(passed_over, given, source)
        wanted = [given.get(number) or f"x{number}" for number in range(1, variables + 1)]
        unnamed = [number for number in range(1, variables + 1) if number not in given]
    names = _told_apart(wanted, source)
    return names, [names[number - 1] for number in unnamed]


def _told_apart(wanted: list[str], source: Source) -> list[str]:
    if len(set(wanted)) == len(wanted):
        return wanted
    names = distinct_names(wanted)
    if renamed := [(old, new) for old, new in zip(wanted, names) if old != new]:
        source.warn("two variables are named {!r}. The second is now {!r}.".format(*renamed[0]))
    return names


def _given(comments: list[tuple[int, str]], variables: int) -> dict[int, str]:
    """For each variable, the first plain name. What may be prose fills the gaps, if it fills them all."""
    plain, doubtful = dict[int, str](), dict[int, str]()
    for number, text in comments:
        is_plain = len(text.split()) == 1 and text.rstrip(".,;:").lower() not in _COUNTED
        (plain if is_plain else doubtful).setdefault(number, text)
    return every if len(every := doubtful | plain) == variables else plain


def _warn(passed_over: list[tuple[int, str]], given: dict[int, str], source: Source) -> None:
    number, text = passed_over[0]
    comments = (each for each in _NAMING.finditer(source.text) if int(each[1]) == number)
    found = next(each for each in comments if _text_of(*each.groups("")).strip() == text)
    header_line, source.line = source.line, source.text.count("\n", 0, found.start()) + 1
    why = (
        f"variable {number} is named {given[number]!r}"
        if number in given
        else "what may be prose is a name only where every variable has one"
    )
    more = f" In all, {len(passed_over):,} comments are passed over." * (len(passed_over) > 1)
    source.warn(f"the comment '{number} {text[:60]}' is not read as a name: {why}.{more}")
    source.line = header_line
