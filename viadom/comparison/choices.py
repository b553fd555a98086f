"""What the caller chooses from, and the names that it is shown by."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

from viadom.errors import InputError
from viadom.formats.parsing.draft import distinct_names
from viadom.oracles.registry import name_of

_Thing = TypeVar("_Thing")
#: One, several, or several with the names to show them by.
Choice: TypeAlias = _Thing | Iterable[_Thing] | Mapping[str, _Thing]


def _code_names(things: Sequence[Any]) -> list[str]:
    return distinct_names(map(name_of, things))


def named(
    choice: Any, kind: str, names_of: Callable[[Sequence[Any]], list[str]] = _code_names
) -> dict[str, Any]:
    if isinstance(choice, Mapping):
        things = {str(name): thing for name, thing in choice.items()}
    else:
        given = listed(choice)
        distinct = [thing for place, thing in enumerate(given) if given.index(thing) == place]
        things = dict(zip(names_of(distinct), distinct))
    if not things:
        raise InputError(f"There is no {kind} to compare. Give at least one.")
    return things


def listed(choice: Any) -> list[Any]:
    return [choice] if isinstance(choice, str) or not isinstance(choice, Iterable) else list(choice)
