"""Levels by name, such as `lnic:2`, `gic-nic-ac` or `mine.py:triangles`."""

import re
from collections.abc import Callable
from pathlib import Path

from viadom.consistency.checks import Level
from viadom.consistency.combinators import judged_by, sac, setnic, snic
from viadom.consistency.definitions import ac, gic, kic, knic, lnic, nic, pic
from viadom.consistency.forward import fc
from viadom.consistency.literature import maxrpc, maxrpwc, nsac, rnic, rpc
from viadom.consistency.singletons import bisac, poac, sdc
from viadom.errors import InputError, LevelError, unknown_name
from viadom.runtime.user_code import defined_in

_PLAIN: dict[str, Level] = {
    level.__name__: level
    for level in (ac, pic, nic, gic, sac, snic, fc, nsac, rpc, maxrpc, maxrpwc, rnic, poac, bisac, sdc)
}
_SIZED: dict[str, Callable[[int], Level]] = {"kic": kic, "knic": knic, "lnic": lnic, "setnic": setnic}
_IN_FILE = re.compile(r"(?P<path>.+?\.py):(?P<function>\w+)(?:-(?P<judge>.+))?")


def by_name(name: str, *, files: bool = False) -> Level:
    """The level called `name`. With `files`, `FILE.py:FUNCTION` runs that file to find one."""
    first, dash, judge = name.partition("-")
    in_file = _IN_FILE.fullmatch(name)
    starts_with_built_in = first.partition(":")[0] in _PLAIN | _SIZED
    if in_file and (Path(in_file["path"]).is_file() or not starts_with_built_in):
        if not files:
            raise InputError(
                f"{name!r} names a file, which only the command line runs. Pass the function itself."
            )
        level = defined_in(Path(in_file["path"]), in_file["function"], "function", LevelError)
        judge = in_file["judge"]
        return judged_by(level, by_name(judge, files=files)) if judge else level
    return judged_by(_built_in(first), by_name(judge, files=files)) if dash else _built_in(first)


def as_level(level: str | Level) -> Level:
    if isinstance(level, str):
        return by_name(level)
    if not callable(level):
        raise InputError(f"{level!r} is not a level. Give a name, or a function of a network.")
    return level


def _built_in(name: str) -> Level:
    if name in _PLAIN:
        return _PLAIN[name]
    family, _, size = name.partition(":")
    if family not in _SIZED:
        raise unknown_name("level", name, [*_PLAIN, *(f"{sized}:K" for sized in _SIZED)])
    if not re.fullmatch(r"\d{1,9}", size):
        raise InputError(f"The level {name!r} needs a size, as in {family}:2.")
    return _SIZED[family](int(size))
