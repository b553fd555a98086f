"""Runs searches off the event loop, and turns away what would only pile up."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Lock, Semaphore
from time import monotonic
from typing import TypeVar

from viadom.web.refusals import Refusal

Result = TypeVar("Result")

#: For this many seconds a job has the interpreter to itself.
_TURN = 0.05


class Workers:
    """Each thread in use holds an oracle, so their number also bounds the memory."""

    def __init__(self, threads: int, max_waiting: int, patience: float) -> None:
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="viadom-web")
        self._places, self._patience = Semaphore(threads + max_waiting), patience
        self._turn, self._turn_ends = Lock(), 0.0

    async def run(self, job: Callable[[], Result]) -> Result:
        if not self._places.acquire(blocking=False):
            raise Refusal(503, "busy", "Too many requests are waiting. Try again in a moment.")
        future = self._pool.submit(self._in_turn, job)
        future.add_done_callback(lambda _: self._places.release())
        result = asyncio.wrap_future(future)
        await asyncio.wait([result], timeout=self._patience)
        # Only a job that has not started can be cancelled. One that has keeps to its own time limit.
        if future.cancel():
            raise Refusal(503, "busy", f"No worker was free for {self._patience:g} s. Try again in a moment.")
        return await result

    def _in_turn(self, job: Callable[[], Result]) -> Result:
        """Short jobs that run at once lose half their time in passing the GIL. A long one holds up no other."""
        if not self._turn.acquire(timeout=max(self._turn_ends - monotonic(), 0)):
            return job()
        try:
            self._turn_ends = monotonic() + _TURN
            return job()
        finally:
            self._turn.release()


class Lanes:
    """Whatever may wait for a compilation has threads of its own, and so never stands before a plain click."""

    def __init__(self, threads: int, max_waiting: int, patience: float) -> None:
        self.plain = Workers(threads, max_waiting, patience)
        self.budgeted = Workers(threads, max_waiting, patience)
        # A page asks for these after every click, and does without them if need be.
        self.pricing = Workers(max(threads // 2, 1), max_waiting, patience)
        self.counting = Workers(max(threads // 2, 1), max_waiting, patience)
        self.totalling = Workers(max(threads // 2, 1), max_waiting, patience)
        # A plain count is one pass over a diagram. One under a budget may take a hundred times as long.
        self.budgeted_counting = Workers(max(threads // 2, 1), max_waiting, patience)
