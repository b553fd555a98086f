"""Servers that preload a model fork just after their first queries."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import os, signal, sys, time
from tests.oracles.test_portfolio import ENDLESS, Scripted, _race
from viadom.oracles import Answer, Deadline, OutOfTime, create_oracle
from viadom.oracles.portfolio import Portfolio

guest = create_oracle(ENDLESS, sys.argv[1])
guest.prepare(Deadline())
portfolio, members = Portfolio("mac"), {"mac": create_oracle(ENDLESS, "mac"), "guest": guest}
try:
    _race(portfolio, members, deadline=Deadline(0.3))
except OutOfTime:
    pass
if child := os.fork():
    sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
signal.alarm(30)
homeless = ENDLESS.index.mask({variable: [0] for variable in ENDLESS.variables})
members["guest"] = Scripted(lambda query: guest.ask(homeless, deadline=query.deadline))
os._exit(0 if portfolio.is_free("guest") and _race(portfolio, members).winner == "guest" else 1)
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")
@pytest.mark.parametrize("name", ["sat", "sat:cadical195", "cpsat"])
def test_a_child_that_is_forked_just_after_a_race_can_race(name):
    command = [sys.executable, "-c", SCRIPT, name]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
