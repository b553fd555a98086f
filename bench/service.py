"""The web service under concurrent clients: throughput, latency, overhead over the library, and memory.

Run alone: python -m bench.service FILE
With --page after FILE, it gives what one visitor of the page waits for. That needs Playwright and Chromium.
With --budgets PRICES after FILE, it gives what others wait for while three clients count under a budget.
"""

import json
import multiprocessing
import random
import shutil
import socket
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from http.client import HTTPConnection
from itertools import cycle
from threading import Event
from typing import Any

import numpy as np
import psutil

import viadom
from viadom import Configurator, Decision

#: A run ends with one solution left, or after this many clicks.
MOST_CLICKS = 40
#: Planning starts no further round of runs after this many seconds, and a server has as long to start.
PATIENCE = 120.0
#: Each client's clicks are sent in this many parts. The server is restarted after half of them.
PARTS = 8

#: A browser reports only the tasks of over 50 ms, so a longest task of 0 means that there was none.
_WATCH_TASKS = """
window.tasks = [];
new PerformanceObserver((list) => tasks.push(...list.getEntries())).observe({ type: "longtask" });
"""
_TAKE_FIGURES = """async () => {
  await new Promise((resolve) => setTimeout(resolve, 100));
  const sizes = performance.getEntriesByType("resource").map((each) => each.encodedBodySize);
  performance.clearResourceTimings();
  return [Math.max(0, ...tasks.splice(0).map((each) => each.duration)), Math.max(0, ...sizes)];
}"""


@dataclass(frozen=True)
class Click:
    decisions: tuple[Decision, ...]
    request: bytes
    #: The library's answer, as a hash: whole answers for a large model would fill the memory.
    expected: int


def measure(network: viadom.Network, *, clients: int = 20, runs: int = 1, seed: int = 0) -> dict[str, float]:
    """Each client makes `runs` random runs of choices, swaps and retractions. Raises on any wrong answer."""
    root, rng = Configurator(network, history=0), random.Random(seed)
    plans: list[list[Click]] = [[] for _ in range(clients)]
    started = time.monotonic()
    for _ in range(runs):
        for plan in plans:
            plan += _random_run(root.copy(), rng)
        if time.monotonic() - started > PATIENCE:
            break
    alone = [click for _ in range(3) for click in _random_run(root.copy(), rng)]
    if not alone:
        raise ValueError("The network leaves nothing to choose.")

    latencies, seconds, memory = list[float](), 0.0, []
    for half in range(2):
        with _server(network) as (port, process):
            if half == 0:
                library, overhead = _overhead(network, port, alone)
            for part in range(half * PARTS // 2, (half + 1) * PARTS // 2):
                shares = [plan[len(plan) * part // PARTS : len(plan) * (part + 1) // PARTS] for plan in plans]
                seconds += _crowd(network, port, shares, latencies)
                memory.append(process.memory_info().rss / 1e6)
    return {
        "clicks": len(latencies),
        "clicks_per_second": len(latencies) / seconds,
        "median_ms": 1000 * float(np.median(latencies)),
        "p99_ms": 1000 * float(np.percentile(latencies, 99)),
        "library_ms": 1000 * library,
        "overhead_ms": 1000 * overhead,
        # Both are of the second server.
        "memory_early_mb": memory[PARTS // 2],
        "memory_late_mb": memory[-1],
    }


def measure_page(network: viadom.Network, *, clicks: int = 5) -> dict[str, float]:
    """One visitor opens the page, types the name of an open variable, and clicks on the first possible values."""
    from playwright.sync_api import sync_playwright

    figures = {}
    with _server(network) as (port, _), sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        page = browser.new_page()
        page.set_default_timeout(1000 * PATIENCE)
        page.add_init_script(_WATCH_TASKS)
        possible = page.locator("#options [data-state=possible]").first

        def record(name: str, actions: Sequence[Callable[[], object]]) -> None:
            seconds = []
            for action in actions:
                started = time.perf_counter()
                action()
                page.wait_for_selector("main[aria-busy=false]")
                seconds.append(time.perf_counter() - started)
            task, size = page.evaluate(_TAKE_FIGURES)
            figures[f"{name}_ms"] = 1000 * float(np.median(seconds))
            figures[f"{name}_longest_task_ms"] = task
            figures[f"{name}_largest_response_kb"] = size / 1000

        record("open", [partial(page.goto, f"http://127.0.0.1:{port}/")])
        figures["elements"] = page.locator("*").count()
        name = possible.evaluate("(button) => button.parentElement.ariaLabel")
        record("key", [partial(page.type, "#search", letter) for letter in name])
        page.fill("#search", "")
        record("click", [possible.click] * clicks)
    return figures


def measure_beside_budgets(
    network: viadom.Network, *, clients: int = 3, seconds: float = 10.0, seed: int = 0
) -> dict[str, float]:
    """One client clicks and counts with no budget: first alone, and then while `clients` count under budgets."""
    root = Configurator(network, history=0)
    rng = random.Random(seed)
    span = root.price_range()
    choices = [(name, value) for name, values in root.domains.items() if len(values) > 1 for value in values]
    questions = []
    for name, value in rng.sample(choices, min(len(choices), 20)):
        clicked = root.copy()
        clicked.assign(name, value)
        questions.append((clicked.as_dict()["decisions"], clicked.count()))
    budgets = [(span.cheapest + span.dearest) // 2 + number for number in range(clients)]

    stop = Event()
    with _server(network) as (port, _), ThreadPoolExecutor(clients) as pool:
        # The first count compiles the model.
        _plain_waits(port, questions, 0)
        alone = _plain_waits(port, questions, seconds / 4)
        counters = [pool.submit(_count_under, budget, port, stop) for budget in budgets]
        try:
            beside = _plain_waits(port, questions, seconds)
        finally:
            stop.set()
        budgeted = [wait for counter in counters for wait in counter.result()]
    figures = {"budgeted_count_ms": 1000 * float(np.median(budgeted))}
    for route, name in (("counts", "count"), ("domains", "click")):
        figures[f"{name}_alone_ms"] = 1000 * float(np.median(alone[route]))
        figures[f"{name}_beside_ms"] = 1000 * float(np.median(beside[route]))
        figures[f"{name}_beside_worst_ms"] = 1000 * max(beside[route])
    return figures


def _plain_waits(port: int, questions: Sequence[tuple[Any, int]], seconds: float) -> dict[str, list[float]]:
    """By route. A refusal counts with the time that it took, and a wrong count raises."""
    waits: dict[str, list[float]] = {"domains": [], "counts": []}
    end = time.monotonic() + seconds
    with closing(HTTPConnection("127.0.0.1", port, timeout=PATIENCE)) as connection:
        for decisions, count in cycle(questions):
            wait, _ = _ask(connection, "domains", {"decisions": decisions})
            waits["domains"].append(wait)
            wait, answer = _ask(connection, "counts", {"decisions": decisions, "variables": []})
            waits["counts"].append(wait)
            if "error" not in answer and answer["count"] != str(count):
                raise viadom.VerificationError(
                    f"The service and the library count otherwise after {decisions}."
                )
            if time.monotonic() > end:
                break
    return waits


def _count_under(budget: viadom.Money, port: int, stop: Event) -> list[float]:
    """Each request has a new budget, so that no cache can answer it."""
    waits: list[float] = []
    with closing(HTTPConnection("127.0.0.1", port, timeout=PATIENCE)) as connection:
        while not (waits and stop.is_set()):
            decisions = [{"kind": "budget", "amount": str(budget + 10 * len(waits))}]
            wait, _ = _ask(connection, "counts", {"decisions": decisions, "variables": []})
            waits.append(wait)
    return waits


def _ask(connection: HTTPConnection, route: str, question: dict[str, Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    connection.request("POST", f"/api/v1/{route}", json.dumps(question), {"Content-Type": "application/json"})
    answer = connection.getresponse().read()
    return time.perf_counter() - started, json.loads(answer)


def _random_run(configurator: Configurator, rng: random.Random) -> Iterator[Click]:
    domains, alternatives = dict(configurator.domains), {}
    for _ in range(MOST_CLICKS):
        undecided = [variable for variable, values in domains.items() if len(values) > 1]
        if not undecided:
            return
        swaps = [(x, a) for x, values in alternatives.items() for a in values if a not in domains[x]]
        luck = rng.random()
        if luck < 0.1 and alternatives:
            configurator.retract(rng.choice(list(alternatives)))
        elif luck < 0.2 and swaps:
            configurator.assign(*rng.choice(swaps))
        else:
            variable = rng.choice(undecided)
            configurator.assign(variable, rng.choice(domains[variable]))
        domains, alternatives = dict(configurator.domains), configurator.alternatives()
        request = json.dumps({"decisions": configurator.as_dict()["decisions"]}).encode()
        yield Click(configurator.decisions, request, _digest(domains, alternatives))


def _digest(*answers: dict[str, Any]) -> int:
    return hash(tuple(frozenset((x, tuple(values)) for x, values in each.items()) for each in answers))


def _overhead(network: viadom.Network, port: int, clicks: Sequence[Click]) -> tuple[float, float]:
    """The medians of the library's time for a click, and of what one lone client waits beyond it."""
    configurator, own, extra = Configurator(network, history=0), [], []
    with closing(HTTPConnection("127.0.0.1", port, timeout=PATIENCE)) as connection:
        for click in clicks:
            started = time.perf_counter()
            configurator.set_decisions(click.decisions)
            configurator.alternatives()
            own.append(time.perf_counter() - started)
            seconds, answer = _send(connection, click)
            extra.append(seconds - own[-1])
            _check(network, click, answer)
    return float(np.median(own)), float(np.median(extra))


def _crowd(network: viadom.Network, port: int, shares: list[list[Click]], latencies: list[float]) -> float:
    """All clients click at once, without a pause. The answers are checked once the clock has stopped."""
    started = time.perf_counter()
    with ThreadPoolExecutor(len(shares)) as pool:
        results = list(pool.map(partial(_client, port), shares))
    elapsed = time.perf_counter() - started
    for share, result in zip(shares, results):
        for click, (seconds, answer) in zip(share, result, strict=True):
            _check(network, click, answer)
            latencies.append(seconds)
    return elapsed


def _client(port: int, clicks: Sequence[Click]) -> list[tuple[float, bytes]]:
    with closing(HTTPConnection("127.0.0.1", port, timeout=PATIENCE)) as connection:
        return [_send(connection, click) for click in clicks]


def _send(connection: HTTPConnection, click: Click) -> tuple[float, bytes]:
    started = time.perf_counter()
    connection.request("POST", "/api/v1/domains", click.request, {"Content-Type": "application/json"})
    answer = connection.getresponse().read()
    return time.perf_counter() - started, answer


def _check(network: viadom.Network, click: Click, answer: bytes) -> None:
    state = json.loads(answer)
    if "error" in state:
        raise RuntimeError(f"The service refused {click.decisions}: {state['message']}")
    if _digest({**network.domains, **state["domains"]}, state["alternatives"]) != click.expected:
        raise viadom.VerificationError(f"The service and the library disagree after {click.decisions}.")


@contextmanager
def _server(network: viadom.Network) -> Iterator[tuple[int, psutil.Process]]:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port = listener.getsockname()[1]
        child = multiprocessing.get_context("spawn").Process(target=_serve, args=(network, listener))
        child.start()
    try:
        # The socket already listens, so this waits until the server is up.
        with closing(HTTPConnection("127.0.0.1", port, timeout=PATIENCE)) as connection:
            connection.request("GET", "/api/v1/model")
            connection.getresponse().read()
        yield port, psutil.Process(child.pid)
    finally:
        child.kill()
        child.join()


def _serve(network: viadom.Network, listener: socket.socket) -> None:
    import uvicorn

    from viadom.web import create_app

    uvicorn.Server(uvicorn.Config(create_app(network), log_level="warning")).run([listener])


if __name__ == "__main__":
    match sys.argv[1:]:
        case [file, "--budgets", prices]:
            found = measure_beside_budgets(viadom.load(file, prices=prices))
        case [file, "--page"]:
            found = measure_page(viadom.load(file))
        case [file]:
            found = measure(viadom.load(file))
        case _:
            sys.exit(__doc__)
    print(json.dumps(found, indent=2))
