"""Which parameters of a level ask for the domains and for a probe, and how those are handed over."""

import inspect
from collections.abc import Callable, Mapping
from functools import partial
from inspect import Parameter
from typing import Any, NamedTuple

_Function = Callable[..., Any]
_POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


class Request(NamedTuple):
    #: "domains" or "probe".
    thing: str
    #: `None` if it is given by its position.
    keyword: str | None


def requests_of(level: _Function) -> list[Request]:
    """In the order of its parameters.

    A decorator may fill in some parameters itself. So behind one, only the names `domains` and `probe` count.
    """
    own = _parameters(level)
    is_wrapper = _passes_on(level)
    parameters = _parameters(level, follow_wrapped=True) if is_wrapper else own
    things = _things(parameters, by_name_only=is_wrapper)
    is_positional = not is_wrapper or not any(each.kind is Parameter.VAR_KEYWORD for each in own)
    requests = []
    for parameter in parameters:
        is_positional &= parameter.name in things and parameter.kind in _POSITIONAL
        if parameter.name in things:
            by_position = is_positional or parameter.kind is Parameter.POSITIONAL_ONLY
            requests.append(Request(things[parameter.name], None if by_position else parameter.name))
    return requests


def call(level: _Function, network: object, things: Mapping[str, object]) -> object:
    """With those of the `things` that it asks for."""
    requests = requests_of(level)
    positional = [things[each.thing] for each in requests if each.keyword is None]
    keywords = {each.keyword: things[each.thing] for each in requests if each.keyword is not None}
    return level(network, *positional, **keywords)


def unwrapped(level: _Function) -> _Function:
    """The function to which it passes all its arguments, if it does."""
    while isinstance(level, partial) and not level.args and not level.keywords:
        level = level.func
    inner: _Function = inspect.unwrap(level, stop=lambda wrapper: not _passes_on_by_position(wrapper))
    return inner


def _things(parameters: list[Parameter], by_name_only: bool) -> dict[str, str]:
    """By the name of the parameter. One with a default is a setting of the level's own, unless that is `None`."""
    unset = [each.name for each in parameters if each.default is each.empty or each.default is None]
    needed = [each.name for each in parameters if each.default is each.empty and each.kind not in _VARIADIC]
    things = {"probe": "probe"} if "probe" in unset else {}
    others = [each for each in parameters if each.name != "probe"]
    if "domains" in (unset if things else needed):
        things["domains"] = "domains"
    elif not by_name_only and others and others[0].name in needed and others[0].kind in _POSITIONAL:
        things[others[0].name] = "domains"
    return things


def _passes_on(level: _Function) -> bool:
    """Whether it takes `*args` or `**kwargs`, and needs nothing but the network."""
    parameters = _parameters(level)
    is_variadic = any(each.kind in _VARIADIC for each in parameters)
    return is_variadic and not _things(parameters, by_name_only=False)


def _passes_on_by_position(level: _Function) -> bool:
    return _passes_on(level) and any(each.kind is Parameter.VAR_POSITIONAL for each in _parameters(level))


def _parameters(level: _Function, follow_wrapped: bool = False) -> list[Parameter]:
    """Those after the network."""
    if follow_wrapped and inspect.isfunction(level):
        level = unwrapped(level)
        follow_wrapped = _passes_on(level)
    try:
        parameters = list(inspect.signature(level, follow_wrapped=follow_wrapped).parameters.values())
    except (TypeError, ValueError):
        return []
    return parameters[1:] if parameters and parameters[0].kind in _POSITIONAL else parameters
