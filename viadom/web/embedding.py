"""The origins of the shops that may frame the page and call the API."""

import re
from collections.abc import Iterable
from contextlib import suppress
from ipaddress import IPv4Address
from typing import NoReturn

from viadom import InputError

_USUAL_PORTS = {"http": 80, "https": 443}
_ORIGIN = re.compile(r"(?P<scheme>https?)://(?P<host>[^/?#@:\s]+)(:(?P<port>[0-9]{1,5}))?(?P<rest>[/?#].*)?")
#: All that a Content-Security-Policy can name.
_HOST = re.compile(r"[a-z0-9-]+(\.[a-z0-9-]+)*")


def origins_of(given: Iterable[str]) -> list[str]:
    """Each as a browser writes it, since browsers compare origins as text."""
    return list(dict.fromkeys(map(_origin, [given] if isinstance(given, str) else given)))


def _origin(given: str) -> str:
    text = str(given).strip().lower()
    if "*" in text:
        _refuse(given, "A wildcard would let other sites pass for your shop. Name each origin in full.")
    if "[" in text:
        _refuse(given, "Browsers cannot allow framing by an IPv6 address. Use a name, such as localhost.")
    found = _ORIGIN.fullmatch(text)
    host = found and _in_ascii(found["host"])
    if not found or not host:
        _refuse(given, "Write the scheme, the host and any port, as in https://shop.example.")
    scheme = found["scheme"]
    port = int(found["port"] or _USUAL_PORTS[scheme])
    if not 0 < port < 65536:
        _refuse(given, "A port is a number from 1 to 65535.")
    origin = f"{scheme}://{host}" if port == _USUAL_PORTS[scheme] else f"{scheme}://{host}:{port}"
    if found["rest"] not in (None, "/"):
        _refuse(given, f"Browsers can allow only a whole site, and no single page of it. Write {origin}.")
    return origin


def _in_ascii(host: str) -> str | None:
    """None if it is no host, or if a browser might write it otherwise."""
    with suppress(ValueError):
        if host.rpartition(".")[2].isdigit():
            return str(IPv4Address(host))
        encoded = host.encode("idna")
        # Python turns ß into ss, and browsers do not.
        is_faithful = host.isascii() or encoded.decode("idna") == host
        if is_faithful and _HOST.fullmatch(encoded.decode()):
            return encoded.decode()
    return None


def _refuse(given: str, cure: str) -> NoReturn:
    raise InputError(f"{given!r} is not an origin to embed the page in. {cure}")
