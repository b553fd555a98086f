"""Every solution of a user's oracle is evaluated."""

import numpy as np
import pytest

import viadom
from tests.cli.running import run, saved, written
from viadom import Configurator, generators
from viadom.oracles import Answer

QUEENS = generators.queens(6)
SOURCE = """
import numpy as np
import viadom
from viadom.oracles import Answer

class Hasty(viadom.Oracle):
    def search_solution_for(self, query):
        allowed = np.flatnonzero(query.domains)
        return Answer.found(allowed[np.unique(self.index.owner[allowed], return_index=True)[1]])
"""


class Hasty(viadom.Oracle):
    """It takes the first value of each domain."""

    def search_solution_for(self, query):
        allowed = np.flatnonzero(query.domains)
        return Answer.found(allowed[np.unique(self.index.owner[allowed], return_index=True)[1]])


@pytest.mark.parametrize(
    "ask",
    [
        lambda: viadom.solve(QUEENS, oracle=Hasty),
        lambda: list(viadom.solutions(QUEENS, oracle=Hasty)),
        lambda: viadom.enforce(QUEENS, oracle=Hasty),
        lambda: viadom.enforce(QUEENS, "nic", oracle=Hasty),
        lambda: viadom.find_conflict(QUEENS, oracle=Hasty),
        lambda: Configurator(QUEENS, oracle=Hasty),
    ],
)
def test_a_solution_that_breaks_a_constraint_is_refused(ask):
    with pytest.raises(viadom.VerificationError, match="Hasty gave a solution that breaks the constraint"):
        ask()


@pytest.mark.parametrize("command", ["solve", "compare"])
def test_the_commands_report_it(command, tmp_path):
    oracle = f"{written(tmp_path, 'hasty.py', SOURCE)}:Hasty"
    result = run(command, saved(QUEENS, tmp_path), "--oracle", oracle)
    assert result.exit_code != 0 and "breaks the constraint" in " ".join(result.output.split())
    assert "Satisfiable" not in result.stdout and "consistent" not in result.stdout
