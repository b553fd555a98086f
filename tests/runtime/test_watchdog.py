import subprocess
import sys

_PROFILE_AFTER_A_STOP = """
import cProfile
from viadom.runtime.deadline import Deadline, OutOfTime
from viadom.runtime.watchdog import watched

def endless():
    while True:
        pass

try:
    watched(endless, Deadline(0.01))
except OutOfTime:
    with cProfile.Profile():
        print((lambda: "profiled")())
"""


def test_a_profiler_still_works_after_a_users_code_was_stopped():
    result = subprocess.run(
        [sys.executable, "-c", _PROFILE_AFTER_A_STOP], capture_output=True, timeout=60, check=True
    )
    assert result.stdout == b"profiled\n"
