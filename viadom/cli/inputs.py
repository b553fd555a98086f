"""From the words of a command line to networks, levels and values."""

import dataclasses
import random
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal

import viadom
from viadom import InputError, LimitError, Limits, Money, Network, UnknownNameError, Value
from viadom.cli.terminal import progress_bar
from viadom.levels import Level
from viadom.oracles import OracleSpec


@contextmanager
def reading(file: str) -> Iterator[None]:
    """Shows progress, and says what to do about a file that is too large."""
    try:
        with progress_bar(f"Reading {file}"):
            yield
    except LimitError as error:
        raise LimitError(f"{error} The option is --limit NAME=N.") from None
    except MemoryError:
        raise LimitError(f"{file}: too large for the memory that is free.") from None


def parse_limits(settings: Iterable[str] | None) -> Limits:
    names, chosen = [field.name for field in dataclasses.fields(Limits)], {}
    for setting in settings or ():
        name, _, number = (part.strip() for part in setting.partition("="))
        if name not in names:
            raise UnknownNameError.of("limit", name, names)
        try:
            chosen[name] = int(number)
        except ValueError:
            raise InputError(f"--limit {setting}: give a whole number, as in {name}=1000000.") from None
    return Limits(**chosen)


def parse_amount(text: str) -> Money:
    """9000, 12.50, 12,50 or 1,234.50. One mark before three digits could be read two ways, and is refused."""
    written = re.sub(r"(?<=[0-9])[\s_'\u2019](?=[0-9]{3}(?![0-9]))", "", text.strip())
    if found := re.fullmatch(r"([-+]?[1-9][0-9]{0,2})[.,]([0-9]{3})", written):
        whole, rest = found.groups()
        small = typed_amount(Decimal(f"{whole}.{rest}"))
        raise InputError(f"The amount {text!r} could be read two ways. Write {whole}{rest} or {small}.")
    for thousands, point in (",.", ".,"):
        whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(\{thousands}[0-9]{{3}})+"
        if re.fullmatch(rf"[-+]?({whole})(\{point}[0-9]+)?", written):
            amount = viadom.Decision.budget(
                Decimal(written.replace(thousands, "").replace(point, "."))
            ).amount
            assert amount is not None
            return amount
    raise InputError(f"{text[:60]!r} is not an amount. Write it as 9000 or 12.50, with no currency.")


def typed_amount(amount: Money) -> str:
    """As `parse_amount` takes it: a third decimal is followed by a 0, lest it look like thousands."""
    whole, _, decimals = f"{Decimal(amount):f}".partition(".")
    decimals = decimals.rstrip("0")
    return f"{whole}.{decimals.ljust(4 if len(decimals) > 2 else 2, '0')}" if decimals else whole


def given_or_drawn(seed: int | None) -> int:
    """A seed that is short enough to be shown, and typed again."""
    return random.randrange(10**6) if seed is None else seed


def parse_level(text: str) -> Level:
    return viadom.levels.by_name(text, files=True)


def parse_oracle(text: str) -> OracleSpec:
    return viadom.oracles.by_name(text, files=True)


def parse_variables(network: Network, texts: Iterable[str]) -> list[str]:
    """Each text is a variable, or several with commas between them."""
    names = (
        name for text in texts for name in ([text] if text in network else map(str.strip, text.split(",")))
    )
    return [network[name].name for name in names]


def parse_projection(network: Network, over: Iterable[str] | None, concrete: bool) -> list[str] | None:
    if over and concrete:
        raise InputError("--over and --concrete both say which variables count. Keep one.")
    if concrete and network.features is None:
        raise InputError(
            "--concrete needs a feature tree, and this model has none. Name the variables with --over."
        )
    if concrete:
        return list(network.concrete)
    return list(dict.fromkeys(parse_variables(network, over))) if over else None


def parse_assignments(network: Network, texts: Iterable[str] | None) -> dict[str, Value]:
    assignment: dict[str, Value] = {}
    for variable, value in (parse_pair(network, text) for text in texts or ()):
        if assignment.setdefault(variable, value) != value:
            raise InputError(
                f"{variable!r} is assigned both {assignment[variable]!r} and {value!r}. Keep one."
            )
    return assignment


def parse_pair(network: Network, text: str) -> tuple[str, Value]:
    """The variable and the value of "X=V". Either may hold "=" itself, so each "=" is tried in turn."""
    text = unicodedata.normalize("NFC", text)
    cuts = [(text[:at], text[at + 1 :]) for at, character in enumerate(text) if character == "="]
    if not cuts:
        raise InputError(f"Expected VARIABLE=VALUE, not {text!r}.")
    readings = [*cuts, *((name.strip(), value.strip()) for name, value in cuts)]
    known = [(name, value) for name, value in readings if name in network]
    if not known:
        raise UnknownNameError.of("variable", cuts[0][0].strip(), network.variables)
    # A reading that spells its value exactly comes first.
    exact = [(name, value) for name, value in known if value in map(str, network.domains[name])]
    for name, value in [*exact, *known[:-1]]:
        with suppress(InputError):
            return name, network.parse_value(name, value)
    name, value = known[-1]
    return name, network.parse_value(name, value)
