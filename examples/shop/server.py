"""A tiny shop that frames the configurator, and confirms each price before it takes a product into its cart.

    viadom serve examples/blinds --embed http://127.0.0.1:9000
    python examples/shop/server.py

It needs only Python's standard library. A real shop does the same in its own language.
"""

import argparse
import html
import json
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urljoin
from urllib.request import Request, urlopen

HERE = Path(__file__).parent
MOST_BYTES = 1_000_000


class Shop(ThreadingHTTPServer):
    def __init__(self, port: int, configurator: str) -> None:
        super().__init__(("127.0.0.1", port), Visit)
        #: The address of `viadom serve`.
        self.configurator = configurator
        #: A real shop has one for each customer.
        self.cart: list[dict[str, Any]] = []

    def confirm(self, claim: dict[str, Any]) -> tuple[int, dict[str, Any]]:
        """Anything from a browser can be forged, so only viadom's own answer goes into the cart."""
        question = {key: claim.get(key) for key in ("product", "revision", "price")}
        address = urljoin(self.configurator, "api/v1/quote")
        request = Request(address, json.dumps(question).encode(), {"Content-Type": "application/json"})
        try:
            with urlopen(request, timeout=30) as response:
                quote = json.load(response)
        except HTTPError as refusal:
            with refusal:
                problem = json.load(refusal)
            return refusal.code, {"message": problem.get("words") or problem["message"]}
        except OSError:
            return 502, {"message": "The price cannot be confirmed just now. Try again."}
        self.cart.append(quote)
        return 200, quote


class Visit(BaseHTTPRequestHandler):
    server: Shop

    def do_GET(self) -> None:
        if self.path == "/":
            page = (HERE / "index.html").read_text("utf-8")
            self.send(200, "text/html", page.replace("CONFIGURATOR", html.escape(self.server.configurator)))
        elif self.path == "/shop.js":
            self.send(200, "text/javascript", (HERE / "shop.js").read_text("utf-8"))
        elif self.path == "/cart":
            self.send(200, "application/json", json.dumps(self.server.cart))
        else:
            self.send(404, "text/plain", "Not found")

    def do_POST(self) -> None:
        claim = self.read_json() if self.path == "/cart" else None
        if isinstance(claim, dict):
            status, answer = self.server.confirm(claim)
        else:
            status, answer = 400, {"message": "Post the configurator's message to /cart, as JSON."}
        self.send(status, "application/json", json.dumps(answer))

    def read_json(self) -> object:
        """None if the body is anything else. Another site cannot post JSON without the browser asking first."""
        with suppress(ValueError):
            length = int(self.headers.get("Content-Length", ""))
            if self.headers.get_content_type() == "application/json" and 0 < length <= MOST_BYTES:
                return json.loads(self.rfile.read(length))
        return None

    def send(self, status: int, kind: str, text: str) -> None:
        body = text.encode()
        self.send_response(status)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="A tiny shop that frames viadom's page.")
    parser.add_argument("--port", type=int, default=9000)
    parser.add_argument("--configurator", default="http://127.0.0.1:8000/", metavar="ADDRESS")
    arguments = parser.parse_args()
    with Shop(arguments.port, arguments.configurator) as shop, suppress(KeyboardInterrupt):
        print(f"The shop is at http://127.0.0.1:{shop.server_port}/ (Ctrl-C stops it)", flush=True)
        shop.serve_forever()
