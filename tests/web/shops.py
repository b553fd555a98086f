"""A shop that frames the page, and a catalogue that can be changed while a page is open."""

import shutil
from contextlib import contextmanager
from html import escape

from fastapi import FastAPI
from fastapi.responses import HTMLResponse

import viadom
from tests.web.browsing import Visitor
from tests.web.serving import BICYCLES, served
from viadom.web import create_app

#: In seconds. On a loaded machine, the usual limit could leave a price unproved.
_PATIENCE = 120


class Shop:
    """The configurator is at `url`, and a page of another origin that frames it at `front`."""

    def __init__(self, network, front):
        self.front = front
        self.url = ""
        self.serve(network)

    def serve(self, network):
        self._app = create_app(network, embed=[self.front.removesuffix("/")], timeout=_PATIENCE)

    async def __call__(self, scope, receive, send):
        await self._app(scope, receive, send)

    def visit(self, user):
        """A visitor to the frame. The front keeps the messages that it gets in `cart`."""
        user.page.goto(self.front)
        framed = Visitor(user.page.frames[1])
        framed.wait()
        return framed


@contextmanager
def shop_of(network):
    front = FastAPI()

    @front.get("/", response_class=HTMLResponse)
    def page():
        return (
            "<script>cart = []; onmessage = (event) => cart.push(event.data)</script>"
            f'<iframe src="{escape(shop.url)}" style="width: 98vw; height: 96vh; border: 0"></iframe>'
        )

    with served(front) as address:
        shop = Shop(network, address)
        with served(shop) as shop.url:
            yield shop


def cart_of(user, length):
    user.tab.wait_for_function(f"() => cart.length >= {length}")
    return user.tab.evaluate("cart")


def edited_bicycles(folder, sheet, old, new):
    shutil.copytree(BICYCLES, folder, dirs_exist_ok=True)
    path = folder / f"{sheet}.csv"
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")
    return viadom.load(folder)
