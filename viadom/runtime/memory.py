"""How much memory another process holds, together with the processes that it has started."""

import re
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import NamedTuple

_MEGABYTE = 2**20
#: To list the children of a process takes far longer than to read their memory, so it is done only this often.
_SECONDS_BETWEEN_LISTINGS = 0.2


class MemoryUse(NamedTuple):
    """Resident megabytes: at the end of some work, and the most during it."""

    resident: float = 0.0
    peak: float = 0.0


class MemoryGauge:
    """Its peak starts when it is made. On Linux, it also sees a peak of the process that lies between two readings."""

    def __init__(self, pid: int) -> None:
        import psutil

        self._process = None
        with suppress(psutil.Error):
            self._process = psutil.Process(pid)
        self._children: list[psutil.Process] = []
        self._listed_at = monotonic()
        self._folder = Path(f"/proc/{pid}")
        self._has_high_water_mark = self._reset_high_water_mark()
        self._peak = 0.0

    def read(self) -> MemoryUse:
        resident = self._resident_bytes() / _MEGABYTE
        self._peak = max(self._peak, resident, self._high_water_mark() / _MEGABYTE)
        return MemoryUse(resident, self._peak)

    def _resident_bytes(self) -> int:
        import psutil

        if self._process is None:
            return 0
        if monotonic() > self._listed_at + _SECONDS_BETWEEN_LISTINGS:
            with suppress(psutil.Error):
                self._children = self._process.children(recursive=True)
            self._listed_at = monotonic()
        # Until a new child has loaded its program, it shows the very memory of its parent. That counts once.
        figures = set()
        for process in [self._process, *self._children]:
            with suppress(psutil.Error):
                figures.add(process.memory_info())
        return sum(each.rss for each in figures)

    def _reset_high_water_mark(self) -> bool:
        try:
            (self._folder / "clear_refs").write_text("5")
        except OSError:
            return False
        return True

    def _high_water_mark(self) -> int:
        if not self._has_high_water_mark:
            return 0
        try:
            found = re.search(rb"VmHWM:\s*(\d+) kB", (self._folder / "status").read_bytes())
        except OSError:
            return 0
        return 1024 * int(found[1]) if found else 0
