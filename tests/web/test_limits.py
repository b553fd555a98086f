"""What the service turns away, and that it stays responsive meanwhile."""

import threading
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack, closing
from http.client import HTTPConnection

import httpx
import pytest
from fastapi.testclient import TestClient

import viadom
from tests.web.serving import ask, budget, car, client_of, served
from viadom import Configurator, InputError
from viadom.oracles import Deadline
from viadom.web import create_app


@pytest.fixture(scope="module")
def client():
    app = create_app(car(), allowed_hosts=["Shop.example:443", "*.cars.example"], max_request_bytes=100)
    return TestClient(app, base_url="http://localhost")


@pytest.mark.parametrize(
    "host", ["localhost:80", "127.0.0.1", "[::1]:8000", "shop.EXAMPLE", "a.cars.example"]
)
def test_loopback_and_allowed_hosts_are_answered(client, host):
    assert client.get("/", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize("host", ["other.example", "localhost.other.example", "mycars.example", ""])
def test_a_foreign_host_is_refused(client, host):
    response = client.get("/api/v1/model", headers={"Host": host})
    assert response.status_code == 421 and "--allow-host" in response.json()["message"]


@pytest.mark.parametrize("content", [b" " * 101, iter([b" " * 60] * 2)], ids=["declared", "chunked"])
def test_a_large_body_is_refused(client, content):
    response = client.post("/api/v1/domains", content=content)
    assert response.status_code == 413 and "100 bytes" in response.json()["message"]


def test_only_json_is_taken(client):
    response = client.post("/api/v1/domains", content="{}", headers={"Content-Type": "text/plain"})
    assert response.status_code == 415


@pytest.mark.parametrize("path", ["/docs", "/redoc", "/page/%2e%2e/guard.py", "/page/"])
def test_nothing_but_the_pages_own_files_is_served(client, path):
    assert client.get(path).status_code == 404


def test_the_page_has_a_strict_policy_and_is_revalidated(client):
    headers = client.get("/").headers
    assert "default-src 'none'" in headers["Content-Security-Policy"]
    assert "unsafe" not in headers["Content-Security-Policy"]
    assert client.get("/", headers={"If-None-Match": headers["ETag"]}).status_code == 304


@pytest.mark.parametrize(
    "path",
    ["/", "/page/main.js", "/openapi.json", "/api/v1/model", "/api/v1/status", "/api/v1/pictures/none"],
)
def test_head_is_get_without_the_body(client, path):
    whole = client.get(path)
    head = client.head(path)
    assert (head.status_code, head.headers, head.content) == (whole.status_code, whole.headers, b"")


def test_counts_under_a_budget_leave_threads_for_plain_counts(monkeypatch):
    started = threading.Event()
    released = threading.Event()
    count = Configurator.count
    in_all = viadom.count_solutions(car())
    suvs = viadom.count_solutions(car(), {"body": "suv"})

    def slow_under_a_budget(configurator):
        if configurator.budget is not None:
            started.set()
            released.wait(60)
        return count(configurator)

    monkeypatch.setattr(Configurator, "count", slow_under_a_budget)
    priced = car().with_prices({"body": {"suv": 900}})
    with client_of(priced, workers=2) as client, ThreadPoolExecutor() as pool:
        slow = pool.submit(ask, client, "counts", [budget(700)], variables=[])
        try:
            assert started.wait(30)
            assert ask(client, "counts", variables=[])["count"] == str(in_all)
        finally:
            released.set()
        assert slow.result()["count"] == str(in_all - suvs)


def test_a_body_that_never_comes_is_given_up():
    with (
        served(create_app(car(), timeout=0.2)) as url,
        closing(HTTPConnection("127.0.0.1", httpx.URL(url).port, timeout=30)) as connection,
    ):
        connection.request("POST", "/api/v1/domains", b"{", {"Content-Length": "10"})
        assert connection.getresponse().status == 408


@pytest.fixture
def hold_a_worker(monkeypatch):
    """Starts a server whose first request lasts until the test ends, and gives a way to send more."""
    started, released = threading.Event(), threading.Event()
    monkeypatch.setattr(Configurator, "complete", lambda *_: started.set() or released.wait(60))
    with ExitStack() as stack:

        def start(**options):
            url = stack.enter_context(served(create_app(car(), **options)))
            client = stack.enter_context(httpx.Client(base_url=f"{url}api/v1", timeout=30, trust_env=False))
            pool = stack.enter_context(ThreadPoolExecutor())
            stack.callback(released.set)
            pool.submit(client.post, "completion", json={})
            assert started.wait(30)
            return lambda: pool.submit(client.post, "domains", json={})

        yield start


def test_a_slow_query_does_not_block_the_others(hold_a_worker):
    assert hold_a_worker(workers=2)().result().status_code == 200


def test_one_waiting_request_too_many_is_refused_at_once(hold_a_worker):
    ask = hold_a_worker(workers=1, max_waiting=1, timeout=60)
    response = next(as_completed([ask(), ask()])).result()
    assert (response.status_code, response.headers["Retry-After"]) == (503, "1")
    assert "Too many" in response.json()["message"]


def test_a_request_waits_no_longer_than_the_time_limit_and_then_frees_its_place(hold_a_worker):
    ask = hold_a_worker(workers=1, max_waiting=1, timeout=0.5)
    for _ in range(2):
        assert "No worker was free" in ask().result().json()["message"]


def test_a_service_refuses_a_deadline_as_its_time_limit():
    with pytest.raises(InputError, match="seconds for each request"):
        create_app(car(), timeout=Deadline(10))
