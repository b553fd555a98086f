"""A configurator for the browser, as an ASGI application. It needs the `web` extra."""

from importlib.util import find_spec

from viadom import MissingExtraError

if find_spec("fastapi") is None:
    raise MissingExtraError.of("The web service", "web")

from viadom.web.application import create_app
from viadom.web.watching import Watcher

__all__ = ["Watcher", "create_app"]
