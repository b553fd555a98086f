"""Puts the service together."""

import math
from collections.abc import Iterable

from fastapi import FastAPI
from starlette.middleware.cors import CORSMiddleware

from viadom import Configurator, InputError, Money, Network
from viadom.levels import Level
from viadom.oracles.registry import OracleSpec
from viadom.runtime.deadline import Deadline
from viadom.web import refusals
from viadom.web.assets import page_routes
from viadom.web.cache import Cache
from viadom.web.editions import Editions
from viadom.web.embedding import origins_of
from viadom.web.guard import Guard
from viadom.web.routes import api_routes
from viadom.web.service import Service
from viadom.web.workers import Lanes

_DESCRIPTION = """\
The client holds the decisions and sends them all with each question, so any replica can answer.
A value is an integer or a string, and `1` is not `"1"`. Counts and amounts are strings."""


def create_app(
    network: Network | None,
    level: str | Level = "gic",
    oracle: OracleSpec = "auto",
    *,
    allowed_hosts: Iterable[str] = (),
    timeout: float = 10.0,
    workers: int = 4,
    max_waiting: int = 64,
    max_request_bytes: int = 1_000_000,
    max_decisions: int = 2000,
    cache_size: int = 512,
    budget: Money | str | None = None,
    verify: bool = False,
    embed: Iterable[str] = (),
) -> FastAPI:
    """The configurator of `network`, ready to run or to mount. The level is established here, untimed.

    It answers to loopback names and to `allowed_hosts`, in which `*` matches anything. `workers` requests are
    worked on at once, for `timeout` seconds each, while `max_waiting` more may wait for as long. Counts, prices
    and budgets have further threads. `budget` is that of any request that names none. `verify` is that of
    `Configurator`. Pages of the origins in `embed`, such as "https://shop.example", may frame the page and
    call the API. With `None` for the network, it answers 503 until a `Watcher` has read one.
    """
    if isinstance(timeout, Deadline):
        raise InputError("A service outlives any Deadline. Give timeout as the seconds for each request.")
    _require_positive(timeout=timeout, workers=workers, max_request_bytes=max_request_bytes)
    if min(max_waiting, max_decisions, cache_size) < 0:
        raise InputError("max_waiting, max_decisions and cache_size cannot be negative.")
    origins = origins_of(embed)

    def prepare(network: Network) -> Service:
        root = Configurator(network, level, oracle, history=0, verify=verify)
        cache = Cache(root.copy(), cache_size)
        if budget is not None:
            root.set_budget(budget)
            cache.keep(root)
        return Service(network, cache, timeout, max_decisions, root.budget, origins)

    editions = Editions(network, prepare)
    # FastAPI's own documentation pages load their scripts from elsewhere.
    app = FastAPI(title="viadom", version="1", description=_DESCRIPTION, docs_url=None, redoc_url=None)
    app.state.editions = editions
    app.include_router(api_routes(editions, Lanes(workers, max_waiting, timeout)))
    app.include_router(page_routes())
    refusals.install(app)
    hosts = [allowed_hosts] if isinstance(allowed_hosts, str) else list(allowed_hosts)
    app.add_middleware(
        Guard, allowed_hosts=hosts, embed=origins, max_bytes=max_request_bytes, timeout=timeout
    )
    if origins:
        # It stands before the guard, so that the shop can read the guard's refusals too.
        app.add_middleware(
            CORSMiddleware,
            allow_origins=origins,
            allow_methods=["GET", "HEAD", "POST"],
            allow_headers=["If-None-Match"],
            expose_headers=["ETag", "Retry-After"],
        )
    return app


def _require_positive(**limits: float) -> None:
    for name, limit in limits.items():
        if not 0 < limit < math.inf:
            raise InputError(f"{name} must be a positive number, not {limit}.")
