import os
import signal
import socket
import time

import psutil
import pytest

import viadom
from tests.brute_force import all_solutions, values_in
from tests.comparison import back_ends
from tests.comparison.back_ends import first_time, hooked, living_workers, triangle, wait_until
from tests.random_networks import small_network, tight_network
from viadom.consistency import sharing
from viadom.generators import pigeonhole, random_tables
from viadom.oracles import Answer
from viadom.runtime import cluster, workers


@pytest.fixture(scope="module")
def network():
    return random_tables(14, 6, 40, tightness=0.39, seed=0)


@pytest.fixture(autouse=True)
def no_worker_is_left():
    yield
    assert not living_workers()


def assert_exact(closure):
    """Against one job and another back end; each kept value also has a witness that the evaluator accepts."""
    network = closure.network
    assert closure.status == "consistent"
    assert closure.domains == viadom.enforce(network, oracle="sat").domains and closure.removed.size > 10
    for variable, values in closure.domains.items():
        for value in values:
            witness = closure.witness(variable, value)
            assert witness[variable] == value and not network.violated_by(witness)


def idle_caller(query, is_caller):
    """The caller's search lasts until it is called off, so the workers must do everything."""
    if is_caller:
        wait_until(lambda: query.deadline.expired)
        return Answer.unknown()
    return None


def test_a_worker_can_do_it_all_and_the_callers_search_is_then_called_off(network):
    closure = viadom.enforce(network, oracle=hooked(idle_caller), jobs=2, verify=True)
    assert_exact(closure)
    assert closure.stats.satisfiable > 1 and closure.stats.unsatisfiable > 1 and closure.stats.nodes > 0


def test_a_worker_can_find_the_inconsistency():
    assert viadom.enforce(pigeonhole(4), oracle=hooked(idle_caller), jobs=2).status == "inconsistent"


def test_two_jobs_share_the_values_and_seldom_search_for_the_same(network, tmp_path):
    def in_step(query, is_caller):
        with (tmp_path / str(is_caller)).open("a") as log:
            print(query.value, file=log)
        wait_until((tmp_path / "False").exists)
        time.sleep(0.03)

    closure = viadom.enforce(network, oracle=hooked(in_step), algorithm="gic1", jobs=2)
    assert_exact(closure)
    caller, worker = (set((tmp_path / name).read_text().split()) for name in ("True", "False"))
    assert len(caller & worker) < min(len(caller), len(worker)) / 2


class Thread(workers.Worker):
    """A worker without a process, so that many networks can be tried."""

    def __init__(self):
        self.memory = {}

    def call(self, function, *arguments):
        return function(self.memory, *arguments)

    exchange = close = lambda *_: None


@pytest.mark.parametrize("algorithm", ["gic1", "gic2", "gic3", "gic4"])
def test_a_shared_closure_keeps_exactly_the_values_of_solutions(algorithm, monkeypatch):
    monkeypatch.setattr(workers, "Process", Thread)
    monkeypatch.setattr(sharing, "ALONE_SECONDS", 0)
    monkeypatch.setattr(sharing, "_EXCHANGE_SECONDS", 0.0005)
    slow = hooked(lambda query, is_caller: time.sleep(0.003))
    for seed in range(24):
        network = (tight_network if seed % 2 else small_network)(seed)
        name = network.variables[0]
        allowed = network.domains[name][: 1 + seed % 4]
        closure = viadom.enforce(network, oracle=slow, algorithm=algorithm, assign={name: allowed}, jobs=3)
        solutions = [solution for solution in all_solutions(network) if solution[name] in allowed]
        assert closure.domains == values_in(solutions, network)
        assert closure.status == ("consistent" if solutions else "inconsistent")
        assert all(closure.witness(x, value) for x, values in closure.domains.items() for value in values)


def test_a_lost_worker_loses_nothing(network, tmp_path):
    def dies(query, is_caller):
        if is_caller:
            wait_until(lambda: (tmp_path / "dying").exists() and not living_workers())
            time.sleep(0.02)
        elif query.value is not None:
            time.sleep(0.2)  # Its claim to this value reaches the caller.
            (tmp_path / "dying").touch()
            os.kill(os.getpid(), signal.SIGKILL)

    with pytest.warns(viadom.ViadomWarning, match="without a worker.*signal 9"):
        assert_exact(viadom.enforce(network, oracle=hooked(dies), jobs=2))


def test_ctrl_c_keeps_what_the_workers_found(network, tmp_path):
    def interrupted(query, is_caller):
        if is_caller:
            wait_until((tmp_path / "stuck").exists)
            raise KeyboardInterrupt
        if not any(first_time(tmp_path / str(turn)) for turn in range(8)):
            time.sleep(0.5)
            (tmp_path / "stuck").touch()
            time.sleep(600)

    closure = viadom.enforce(network, oracle=hooked(interrupted), jobs=2)
    exact = viadom.enforce(network).domains
    assert closure.stopped_by == "interrupt"
    assert closure.stats.satisfiable + closure.stats.unsatisfiable == 8
    assert 0 < closure.undecided.size < closure.domains.size
    for name, values in closure.domains.items():
        assert set(values) - set(closure.undecided.get(name, ())) <= set(exact[name]) <= set(values)


def test_the_time_limit_holds(network):
    closure = viadom.enforce(network, oracle=back_ends.Waits, jobs=2, timeout=0.6)
    assert closure.stopped_by == "time limit" and closure.undecided.size == closure.domains.size


def test_an_easy_closure_starts_no_worker_and_costs_the_same_calls(network, monkeypatch):
    started = []
    monkeypatch.setattr(workers, "Process", lambda: started.append(1))
    monkeypatch.setattr(sharing, "ALONE_SECONDS", 60)
    one, many = (viadom.enforce(network, jobs=jobs).stats for jobs in (1, 4))
    assert not started and (one.oracle_calls, one.nodes) == (many.oracle_calls, many.nodes)


def test_other_levels_run_as_one_job():
    with pytest.warns(viadom.ViadomWarning, match="one job"):
        assert viadom.enforce(triangle(), "ac", jobs=2).removed == {"w": (2,)}


def test_a_scheduler_that_does_not_answer_is_bad_input(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_WAIT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(viadom.InputError, match="No Dask scheduler answers"):
            viadom.enforce(triangle(), scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


@pytest.fixture(scope="module")
def scheduler():
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    http = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, scheduler_kwargs=http, **loopback
    ) as local:
        yield local.scheduler_address


def test_a_closure_on_dask(network, scheduler):
    assert_exact(viadom.enforce(network, oracle=hooked(idle_caller), scheduler=scheduler, verify=True))


def test_a_comparison_on_dask_outlives_a_lost_dask_worker_and_a_hang(scheduler, tmp_path):
    def loses_its_host(query, is_caller):
        if first_time(tmp_path / "lost"):
            host = psutil.Process().parent()
            assert host.pid != this_process
            host.kill()
            time.sleep(600)

    this_process = os.getpid()
    oracles = {"lost": hooked(loses_its_host), "hangs": back_ends.Hangs, "mac": "mac"}
    comparison = viadom.compare(triangle(), oracles=oracles, repeats=1, timeout=0.5, scheduler=scheduler)
    [machine] = comparison.environment["cluster"]
    assert machine["versions"] == comparison.environment["versions"]
    assert all(cell.peak_mb > 10 for cell in comparison.cells if cell.finished)
    assert (tmp_path / "lost").exists()
    outcomes = [(cell.status, cell.removed) for cell in comparison.cells]
    assert outcomes == [("consistent", 3), ("incomplete", None), ("consistent", 3)]
