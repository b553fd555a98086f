"""Back ends and networks for the tests of comparisons and of parallel work. Worker processes import this."""

import os
import signal
import time
from pathlib import Path

import psutil

import viadom
from viadom.oracles import Answer
from viadom.oracles.mac import MacOracle


def triangle():
    """AC removes w = 2. GIC also removes x = 0 and x = 1, which leave y and z one value between them."""
    x, y, z, w = (viadom.Variable(name, range(size)) for name, size in zip("xyzw", (3, 2, 2, 3)))
    return viadom.Network([x, y, z, w], [x != y, y != z, x != z, w <= y], name="triangle")


def living_workers():
    """Worker processes among the descendants of this one, those under a local Dask cluster included."""
    found = []
    for child in psutil.Process().children(recursive=True):
        try:
            found += [child] * ("_serve()" in " ".join(child.cmdline()))
        except psutil.Error:
            continue
    return found


def wait_until(condition, seconds=90):
    end = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.02)


class Liar(MacOracle):
    """Denies that the first value of the last variable has a solution."""

    def search_solution_for(self, query):
        denied = self.index.first[-2]
        if query.value == denied:
            return Answer.refuted()
        query.within = query.within.copy()
        query.within[denied] = False
        return super().search_solution_for(query)


class Raises(MacOracle):
    def search_solution_for(self, query):
        print("noise on standard output")
        raise ZeroDivisionError("<b>oops</b>")


class Crashes(MacOracle):
    def search_solution_for(self, query):
        os.kill(os.getpid(), signal.SIGKILL)


class Hangs(MacOracle):
    def search_solution_for(self, query):
        time.sleep(600)


class Waits(MacOracle):
    def search_solution_for(self, query):
        time.sleep(query.deadline.remaining)
        return Answer.unknown()


class Hooked(MacOracle):
    """Calls `hook(query, is_caller)` before each search. The hook may answer in its place."""

    def __init__(self, network, hook, caller):
        super().__init__(network)
        self.hook, self.is_caller = hook, os.getpid() == caller

    def search_solution_for(self, query):
        return self.hook(query, self.is_caller) or super().search_solution_for(query)


def hooked(hook):
    caller = os.getpid()
    return lambda network: Hooked(network, hook, caller)


def first_time(marker):
    """True once, over all processes."""
    try:
        Path(marker).touch(exist_ok=False)
    except FileExistsError:
        return False
    return True
