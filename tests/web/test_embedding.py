"""`embed`: who may frame the page and call the API. Every origin here is a server that the test starts itself."""

import pytest
from fastapi.testclient import TestClient

from tests.cli.running import run
from tests.web.serving import CAR, car, client_of
from viadom import InputError
from viadom.web import create_app
from viadom.web.embedding import origins_of

SHOP = "https://shop.example"


@pytest.mark.parametrize(
    ("given", "origin"),
    [
        (" HTTPS://Shop.Example:443/ ", SHOP),
        ("http://localhost:80", "http://localhost"),
        ("http://127.0.0.1:09000", "http://127.0.0.1:9000"),
        ("https://shop.example:80", "https://shop.example:80"),
        ("https://BÜCHER.example", "https://xn--bcher-kva.example"),
    ],
)
def test_an_origin_is_written_as_browsers_write_it(given, origin):
    assert origins_of(given) == origins_of([given, origin]) == [origin]


@pytest.mark.parametrize(
    ("given", "cure"),
    [
        ("*", "wildcard"),
        ("https://*.shop.example", "wildcard"),
        ("https://shop.example/blinds", "Write https://shop.example."),
        ("https://shop.example:0", "port"),
        ("https://shop.example:70000", "port"),
        ("http://[::1]:9000", "IPv6"),
        *(
            (text, "as in https://shop.example")
            for text in ["", "null", "shop.example", "ftp://shop.example"]
        ),
        *(
            (f"https://{host}", "as in https://shop.example")
            for host in [
                "me@shop.example",
                "a.example b.example",
                "a.example;b",
                "a,b",
                "a..b",
                "127.1",
                "straße.example",
            ]
        ),
    ],
)
def test_anything_else_is_refused_with_a_cure(given, cure):
    with pytest.raises(InputError, match=cure):
        create_app(car(), embed=[given])


def test_serve_refuses_a_wildcard():
    result = run("serve", CAR, "--port", 0, "--embed", SHOP, "--embed", "*")
    assert result.exit_code == 2 and "wildcard" in result.stderr


def preflight(client, origin):
    asked = {"Access-Control-Request-Method": "POST", "Access-Control-Request-Headers": "content-type"}
    return client.options("quote", headers={"Origin": origin, **asked})


def test_only_the_named_origins_may_frame_and_call():
    app = create_app(car(), embed=[SHOP + "/", "http://localhost:9000"], max_request_bytes=100)
    client = TestClient(app, base_url="http://localhost/api/v1")
    assert client.get("model").json()["embed"] == [SHOP, "http://localhost:9000"]
    policy = client.get("http://localhost/").headers["Content-Security-Policy"]
    assert f"frame-ancestors 'self' {SHOP} http://localhost:9000;" in policy

    assert preflight(client, SHOP).status_code == 200
    for origin in SHOP, "http://shop.example", "https://shop.example.org", "http://localhost:9001", "null":
        headers = {"Origin": origin}
        for response in [
            preflight(client, origin),
            client.get("model", headers=headers),
            client.post("domains", json={}, headers=headers),
            client.post("domains", content=b" " * 101, headers=headers),
        ]:
            assert response.headers.get("Access-Control-Allow-Origin") == (SHOP if origin == SHOP else None)


def test_without_embed_no_other_origin_may():
    client = client_of(car())
    response = client.get("model", headers={"Origin": SHOP})
    assert response.json()["embed"] == [] and "Access-Control-Allow-Origin" not in response.headers
    assert "frame-ancestors 'self';" in response.headers["Content-Security-Policy"]
    assert preflight(client, SHOP).status_code == 405
