"""What viadom raises and warns. Each message names the place, the cause and, where there is one, the cure."""

import difflib
import traceback
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise
from pathlib import Path

_MOST_LISTED = 8


class ViadomError(Exception):
    """The base of every error that viadom raises on purpose."""

    @property
    def lines(self) -> tuple[str, ...]:
        """The message, line by line. A line break within one is part of a user's text."""
        return (str(self),)


class InputError(ViadomError, ValueError):
    """Something that the caller supplied is wrong."""


class ModelError(InputError):
    """A network or a constraint is malformed."""


class FormatError(InputError):
    """A file cannot be read, or a model cannot be written in the format asked for."""


class FormatErrors(FormatError):
    """Several at once. Each argument is a line of the message."""

    @property
    def lines(self) -> tuple[str, ...]:
        return self.args

    def __str__(self) -> str:
        return "\n".join(self.args)


class LimitError(InputError):
    """An input is larger than a limit allows."""


class LevelError(InputError):
    """A consistency level misbehaved."""


class UnknownNameError(InputError, LookupError):
    """No variable, value, oracle, level or option goes by this name."""

    @classmethod
    def of(cls, kind: str, name: object, known: Iterable[object], place: str = "") -> "UnknownNameError":
        """The error for a `name` that is not among the `known` ones, with the nearest of them."""
        candidates = list(known)
        if str(name) not in map(str, candidates) and (span := _as_range(candidates)):
            # Among neighbouring numbers, one with similar digits is no likelier to be meant than any other.
            return cls(f"Unknown {kind} {name!r}{place}. Choose a number in {span}.")
        folded = {str(candidate).casefold(): candidate for candidate in candidates}
        text = str(name).casefold()[:200]
        if " " in text:
            # Words are near no number but one that they hold, and a range has thousands to compare.
            folded = {key: each for key, each in folded.items() if not key.isdigit() or key in text}
        nearest = difflib.get_close_matches(text, folded, n=1)
        if not isinstance(name, str | int) and str(name) in candidates:
            cure = f" Give its name as a string: {str(name)!r}."
        elif nearest:
            cure = f" Did you mean {folded[nearest[0]]!r}?"
        elif candidates:
            more = ", ..." if len(candidates) > _MOST_LISTED else "."
            cure = f" Choose from {', '.join(map(repr, islice(candidates, _MOST_LISTED)))}{more}"
        else:
            cure = ""
        return cls(f"Unknown {kind} {name!r}{place}.{cure}")


def _as_range(candidates: Sequence[object]) -> str:
    """As in "600..2400 step 50", if they are too many to list and are just such a range. Otherwise ""."""
    numbers = [each for each in candidates if isinstance(each, int)]
    if len(numbers) < len(candidates) or len(numbers) <= _MOST_LISTED:
        return ""
    step = numbers[1] - numbers[0]
    if step < 1 or any(high - low != step for low, high in pairwise(numbers)):
        return ""
    span = f"{numbers[0]}..{numbers[-1]}"
    return span if step == 1 else f"{span} step {step}"


unknown_name = UnknownNameError.of


class VerificationError(ViadomError):
    """An answer failed an independent check. This is a bug in a back end, or in viadom."""


class Undecided(ViadomError, TimeoutError):
    """The time limit came before any answer."""

    def __str__(self) -> str:
        return self.args[0] if self.args else "The time limit came before an answer. Allow more time."


class MissingExtraError(ViadomError, ImportError):
    """A feature needs an optional dependency that is not installed."""

    @classmethod
    def of(cls, feature: str, extra: str) -> "MissingExtraError":
        cure = f'In a clone of viadom, run: pip install ".[{extra}]"'
        return cls(f'{feature} needs the "{extra}" extra. {cure}')


class ViadomWarning(UserWarning):
    """An input was accepted, but part of it was ignored or reinterpreted."""


def shortened(text: str, longest: int = 200) -> str:
    return text if len(text) <= longest else f"{text[: longest - 3]}..."


def place_of_error(error: BaseException) -> str:
    """The innermost line of the user's code in the traceback."""
    import runpy

    foreign = str(Path(__file__).parent), "<frozen ", runpy.__file__
    frames = [
        frame for frame in traceback.extract_tb(error.__traceback__) if not frame.filename.startswith(foreign)
    ]
    own = [frame for frame in frames if frame.filename == frames[0].filename]
    return f", at {own[-1].filename}, line {own[-1].lineno}" if own else ""


def require_jobs(jobs: int) -> None:
    if not isinstance(jobs, int) or jobs < 1:
        raise InputError(f"The number of jobs is a whole number, 1 or more, not {jobs!r}.")
