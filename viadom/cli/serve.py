"""`viadom serve`."""

import ipaddress
import socket
import sys
from contextlib import nullcontext, suppress
from typing import Annotated

from viadom import InputError, MissingExtraError
from viadom.cli import options
from viadom.cli.inputs import parse_level
from viadom.cli.parameters import Option
from viadom.cli.terminal import note, progress_bar, say


def serve(
    model: options.Model,
    watch: Annotated[bool, Option(help="Read the model again whenever its files are saved.")] = False,
    host: Annotated[
        str, Option("--host", metavar="ADDRESS", help="Where to listen; 0.0.0.0 is everywhere.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, metavar="N", help="0 takes any free port.")] = 8000,
    allow_host: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Also answer to this host; * matches anything. Repeatable."),
    ] = None,
    embed: Annotated[
        list[str] | None,
        Option(metavar="ORIGIN", help="Let this shop frame the page and call the API. Repeatable."),
    ] = None,
    level: options.Level = "gic",
    oracle: options.Oracle = "auto",
    timeout: Annotated[float, Option(metavar="SECONDS", help="The time limit of a request.")] = 10.0,
    workers: Annotated[int, Option(min=1, metavar="N", help="Requests worked on at once.")] = 4,
    verify: options.VerifySteps = False,
) -> None:
    """Serve a configurator: a page for the browser, and a JSON API."""
    try:
        import uvicorn

        from viadom.web import Watcher, create_app
    except ImportError as error:
        raise MissingExtraError.of("viadom serve", "web") from error

    # The port is taken first, so that nobody waits for a large model only to hear that it is in use.
    with _listen(host, port) as listener:
        address, port = listener.getsockname()[:2]
        is_everywhere = ipaddress.ip_address(address).is_unspecified
        shown = "localhost" if is_everywhere else host
        files = filter(None, [model.file, model.prices])
        watcher = Watcher(model.read_without_budget, files) if watch else None
        chosen = parse_level(level)
        # A watcher does the first reading itself, so that it has its faults and warnings.
        network = None if watcher else model.read_without_budget()
        with progress_bar(f"Enforcing {level}"):
            hosts = [shown, *(allow_host or ())]
            app = create_app(
                network,
                chosen,
                oracle,
                allowed_hosts=hosts,
                timeout=timeout,
                workers=workers,
                budget=model.budget,
                verify=verify,
                embed=embed or (),
            )
        if watcher:
            network = watcher.read_into(app, note)
        if is_everywhere and not allow_host:
            note("Other machines are refused until you add --allow-host with the name that they use.")
        url = f"http://{f'[{shown}]' if ':' in shown else shown}:{port}/"
        name = network.name if network else ""
        say(f"Serving {name or 'the model'} at {url} (Ctrl-C stops it)")
        sys.stdout.flush()
        # Ctrl-C is the ordinary way to stop, and no failure.
        with suppress(KeyboardInterrupt), watcher.updating(app, note) if watcher else nullcontext():
            uvicorn.Server(uvicorn.Config(app, log_level="warning")).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (while")[0]
        raise InputError(f"Cannot listen on {host}, port {port}: {cause}. Change --host or --port.") from None
    # asyncio sets this only on sockets of its own making. Without it, each answer waits 40 ms for an ACK.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
