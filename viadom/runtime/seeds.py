"""Seeds, as they are given to a back end: by keyword, or among its options, as in `mac:dom/ddeg,seed=1`."""

import re

from viadom.errors import InputError

#: CP-SAT takes no larger one.
_LARGEST = 2**31 - 1


def require_seed(seed: object) -> None:
    """`None` is the back end's fixed order."""
    if seed is not None and not (isinstance(seed, int) and 0 <= seed <= _LARGEST):
        raise InputError(f"A seed is a whole number from 0 to {_LARGEST}, as in seed=1; not {seed!r}.")


def split_options(text: str) -> tuple[list[str], int | None]:
    """The options other than the seed, and the seed. They are joined by "," or "+"."""
    words = []
    seed = None
    # A plus sign before a digit belongs to a number, such as 1e+6.
    for word in re.split(r",|\+(?![0-9])", text):
        name, _, value = word.partition("=")
        if name.strip() == "seed":
            seed = _parsed(value.strip())
        else:
            words.append(word.strip())
    return words, seed


def _parsed(text: str) -> int:
    require_seed(int(text) if re.fullmatch(r"[0-9]{1,10}", text) else text)
    return int(text)
