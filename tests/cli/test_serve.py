import re
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager

import httpx

from tests.cli.running import run
from tests.web.serving import CAR, assign


@contextmanager
def serving(*arguments):
    program = [sys.executable, "-c", "from viadom.cli import main; main()"]
    command = [*program, "serve", *map(str, arguments), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server:
        try:
            url = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
            with httpx.Client(base_url=url, timeout=60, trust_env=False) as client:
                yield server, client
            server.send_signal(signal.SIGINT)
            assert server.wait(30) == 0
        finally:
            server.kill()


def test_it_serves_on_loopback_until_it_is_interrupted():
    with serving(CAR, "--allow-host", "shop.example") as (_, client):
        state = client.post("api/v1/domains", json={"decisions": [assign("seats", 4)]}).json()
        assert state["domains"]["body"] == ["convertible"]
        assert client.get("", headers={"Host": "shop.example"}).status_code == 200
        assert client.get("", headers={"Host": "other.example"}).status_code == 421


def test_a_watched_model_keeps_its_prices_and_its_budget(tmp_path):
    text = "features\n  Phone {{Price 100}}\n    optional\n      Camera {{Price {}}}\n"
    (model := tmp_path / "phone.uvl").write_text(text.format(60))
    with serving(model, "--watch", "--price-attribute", "Price", "--budget", 150) as (server, client):
        assert client.post("api/v1/counts", json={}).json()["count"] == "1"
        model.write_text(text.format(50))
        assert server.stderr.readline().startswith("Reloaded")
        assert client.post("api/v1/counts", json={}).json()["count"] == "2"


def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = run("serve", CAR, "--port", port)
    assert result.exit_code == 2
    assert f"port {port}" in result.stderr and "--port" in result.stderr


def test_a_model_with_no_solution_is_not_served(tmp_path):
    (tmp_path / "none.cnf").write_text("p cnf 1 2\n1 0\n-1 0\n")
    result = run("serve", tmp_path / "none.cnf", "--port", 0)
    assert result.exit_code == 1 and "no solution" in result.stderr


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "fastapi", None)
    monkeypatch.delitem(sys.modules, "viadom.web", raising=False)
    result = run("serve", CAR, "--port", 0)
    assert result.exit_code == 2 and 'pip install ".[web]"' in result.stderr
