import pytest

import viadom
from tests import instances
from tests.brute_force import all_solutions
from tests.random_networks import small_network
from viadom import ANY


def test_exactly_the_rows_of_solutions_stay():
    removed = 0
    for seed in range(300):
        network = small_network(seed, kinds=["table", "table", "table", "clause", "sum"], variables=(3, 4))
        solutions, result = all_solutions(network), viadom.tighten(network)
        assert result.status == ("consistent" if solutions else "inconsistent")
        if not solutions:
            continue
        assert all_solutions(result.network) == solutions
        for before, after in zip(network.constraints, result.network.constraints):
            if before.kind == "table" and not before.forbidden:
                tuples = [[each[x] for x in before.columns] for each in solutions]
                used = [
                    row
                    for row in before.relation
                    if any(all(a in (ANY, b) for a, b in zip(row, t)) for t in tuples)
                ]
                assert list(after.relation) == used, seed
        removed += result.tuples_removed
    assert removed > 50


def test_a_time_limit_keeps_the_solutions():
    network = small_network(3, kinds=["table"], constraints=(1, 1))
    result = viadom.tighten(network, timeout=0)
    assert result.status == "incomplete"
    assert all_solutions(result.network) == all_solutions(network)


@pytest.mark.parametrize(("name", "count"), [("small", 240), ("medium", 5425), ("big", 105_020)])
def test_the_figures_of_the_slides(name, count):
    assert viadom.tighten(instances.network(f"renault/{name}.xml")).tuples_removed == count


def test_a_time_limit_that_comes_midway_keeps_the_solutions():
    class Hurried(viadom.oracles.MacOracle):
        calls = 0

        def search_solution_for(self, query):
            self.calls += 1
            if self.calls > most_calls:
                raise viadom.oracles.OutOfTime
            return super().search_solution_for(query)

    pruned_and_stopped = 0
    for seed in range(6):
        network = viadom.generators.random_tables(6, 3, 8, 2, 0.3, seed=seed)
        for most_calls in range(0, 24, 2):  # noqa: B007
            result = viadom.tighten(network, oracle=Hurried)
            assert (all_solutions(result.network) if result.network else []) == all_solutions(network)
            pruned_and_stopped += result.status == "incomplete" and result.tuples_removed > 0
    assert pruned_and_stopped > 5
