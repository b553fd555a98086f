"""examples/shop in Chromium. The service, the shop and a third site are three local origins that the tests start."""

import runpy
import threading
from contextlib import contextmanager
from decimal import Decimal
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

import viadom
from tests.web.browsing import Visitor
from tests.web.serving import CAR, served
from viadom.web import create_app

EXAMPLE = runpy.run_path(CAR.with_name("shop") / "server.py")
LISTEN = "window.heard = []; addEventListener('message', ({ data }) => heard.push(data))"
CALL_THE_API = """(url) => fetch(`${url}api/v1/counts`, {
  method: "POST", headers: { "Content-Type": "application/json" }, body: '{"variables": []}',
}).then((response) => response.status, () => "refused")"""


@contextmanager
def running_shop():
    with EXAMPLE["Shop"](0, "") as shop:
        shop.origin = f"http://127.0.0.1:{shop.server_port}"
        threading.Thread(target=shop.serve_forever, args=[0.02], daemon=True).start()
        yield shop
        shop.shutdown()


@pytest.fixture(scope="module")
def sites():
    with running_shop() as shop, running_shop() as third:
        app = create_app(viadom.load(CAR.with_name("blinds")), embed=[shop.origin])
        with served(app) as url:
            shop.configurator = third.configurator = url
            yield SimpleNamespace(shop=shop, third=third, service=url, app=app)


def visit(page, site):
    """Gives the frame. The host's page keeps every message in `heard`."""
    page.goto(site.origin)
    page.evaluate(LISTEN)
    return page.frames[1]


def test_the_shop_receives_a_product_whose_parts_add_up_and_trusts_only_its_server(user, sites):
    page = user.page
    customer = Visitor(visit(page, sites.shop))
    customer.wait()
    customer.enter("Width in mm", "1234")
    customer.enter("Drop in mm", "1777")
    customer.pick("Housing", "Cassette with side rails")
    customer.pick("Drive", "Motor")
    customer.press("Complete with the defaults")
    customer.press("Add to cart")
    expect(page.locator("#status")).to_have_text("Added to your cart.")

    [message] = page.evaluate("heard")
    assert message == {"type": "viadom:add-to-cart", **sites.shop.cart[0]}
    assert (message["product"]["width"], message["product"]["drop"]) == (1234, 1777)
    # By hand: the roller, 2.192818 m² at 32.90, 3.6 m of rail, the cassette, the motor and one remote control.
    price = 60 + Decimal("72.14") + Decimal("41.40") + 49 + 139 + Decimal("24.90")
    assert (
        sum(Decimal(part["amount"]) for part in message["parts_list"]) == Decimal(message["price"]) == price
    )
    assert {"RAIL-30", "FAB-BLK", "REM-1"} <= {part["sku"] for part in message["parts_list"]}
    expect(page.locator("#cart tfoot")).to_contain_text(f"€ {price}")
    assert page.evaluate(CALL_THE_API, sites.service) == 200

    # The shop ignores any window but its frame, and its server refuses a price that the browser has changed.
    page.evaluate("(message) => postMessage(message)", message)
    customer.page.evaluate("(message) => parent.postMessage(message, '*')", message | {"price": "1"})
    expect(page.locator("#status")).to_have_text(f"Not added. The price is €{price}, and not €1.")
    assert len(page.evaluate("heard")) == 3 and len(sites.shop.cart) == 1


def test_a_third_origin_can_neither_frame_the_page_nor_call_the_api(browser, sites):
    with browser.new_page() as page:
        with page.expect_console_message(lambda line: "frame-ancestors" in line.text):
            frame = visit(page, sites.third)
        assert not frame.url.startswith(sites.service)
        assert page.evaluate(CALL_THE_API, sites.service) == "refused"


def without_policy(app):
    """As behind a proxy that drops the header."""

    async def proxy(scope, receive, send):
        async def relay(message):
            if "headers" in message:
                message["headers"] = [
                    each for each in message["headers"] if each[0] != b"content-security-policy"
                ]
            await send(message)

        await app(scope, receive, relay)

    return proxy


def test_a_third_origin_would_get_no_message_even_if_it_could_frame_the_page(browser, sites, monkeypatch):
    with served(without_policy(sites.app)) as url, browser.new_page() as page:
        monkeypatch.setattr(sites.third, "configurator", url)
        customer = Visitor(visit(page, sites.third))
        customer.wait()
        customer.press("Complete with the defaults")
        with page.expect_response("**/quote*") as quoted:
            customer.press("Add to cart")
        assert quoted.value.ok
        # Messages from one frame arrive in order.
        customer.page.evaluate("parent.postMessage('last', '*')")
        page.wait_for_function("heard.length > 0")
        assert page.evaluate("heard") == ["last"] and sites.third.cart == []
