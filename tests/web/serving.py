"""Our own application on a free loopback port, and the models that the web tests share."""

import re
import shutil
import socket
import threading
from contextlib import contextmanager
from functools import cache
from itertools import combinations, product
from pathlib import Path

import uvicorn
from fastapi.testclient import TestClient

import viadom
from viadom.web import create_app

CAR = Path(__file__).parents[2] / "examples" / "car"
BICYCLES = CAR.with_name("bicycles")


@cache
def car():
    return viadom.load(CAR)


@cache
def bicycles():
    return viadom.load(BICYCLES)


def edited_bicycles(folder, *edits):
    """A copy in the `folder`, after each (file, old text, new text). It has no pictures, which only take time."""
    copy = shutil.copytree(BICYCLES, folder / "bicycles", ignore=shutil.ignore_patterns("pictures"))
    options = copy / "options.csv"
    options.write_text(re.sub(r"pictures/.*", "", options.read_text("utf-8")), "utf-8")
    for name, old, new in edits:
        text = (copy / name).read_text("utf-8")
        assert old in text
        (copy / name).write_text(text.replace(old, new), "utf-8")
    return viadom.load(copy)


@cache
def solutions(model=car):
    """By trying every assignment that no finished constraint has refused."""
    partial = [{}]
    for name, values in model().domains.items():
        partial = [{**each, name: value} for each, value in product(partial, values)]
        part = model().induced(partial[0])
        partial = [each for each in partial if not part.violated_by(each)]
    return partial


def hard_after_a_click():
    """Easy to establish. But a = b = 1 takes a hole from 16 pigeons, which no short proof refutes."""
    a, b = viadom.Variable("a", (0, 1)), viadom.Variable("b", (0, 1))
    pigeons = [viadom.Variable(f"p{number}", range(16)) for number in range(16)]
    apart = [x != y for x, y in combinations(pigeons, 2)]
    return viadom.Network([a, b, *pigeons], [*apart, *((a == 0) | (b == 0) | (x != 0) for x in pigeons)])


def assign(variable, value):
    return {"kind": "assign", "variable": variable, "value": value}


def budget(amount):
    return {"kind": "budget", "amount": str(amount)}


def client_of(network, **options):
    return TestClient(create_app(network, **options), base_url="http://localhost/api/v1")


def ask(client, route, decisions=(), status=200, **rest):
    response = client.post(route, json={"decisions": list(decisions), **rest})
    assert response.status_code == status, response.text
    return response.json()


@contextmanager
def served(app):
    """Yields the address, which ends in a slash."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        server = uvicorn.Server(uvicorn.Config(app, log_level="warning"))
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}/"
        finally:
            server.should_exit = True
            thread.join()
