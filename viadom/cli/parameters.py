"""From a function with annotated parameters to a Click command."""

import dataclasses
import inspect
from collections.abc import Callable
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import click


class Option:
    """With no `names`, it is named after its parameter. All `settings` but `min` and `max` are Click's.

    `parse` turns its text into what the parameter is annotated as.
    """

    def __init__(self, *names: str, parse: Callable[[str], Any] | None = None, **settings: Any) -> None:
        self.names, self.parse, self.settings = names, parse, settings


class Argument(Option):
    pass


class _Command(click.Command):
    """Its help describes the arguments too."""

    arguments: list[tuple[str, str]]
    #: The parameters that came from a dataclass.
    shared: set[str]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Arguments"):
            formatter.write_dl(self.arguments)
        records = {param: record for param in self.get_params(ctx) if (record := param.get_help_record(ctx))}
        for title, shared in (("Options", False), ("Reading the model", True)):
            rows = [
                record
                for param, record in records.items()
                if isinstance(param, click.Option) and (param.name in self.shared) == shared
            ]
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)


def command_of(function: Callable[..., None]) -> click.Command:
    """A parameter whose type is a dataclass stands for all the fields of that class."""
    command = _Command(function.__name__, help=function.__doc__)
    command.arguments, command.shared = [], set()
    call = _declare(function, command)
    command.callback = lambda **given: call(given)
    return command


def _declare(target: Callable[..., Any], command: _Command) -> Callable[[dict[str, Any]], Any]:
    """Adds the parameters of `target` to `command`. Returns what calls `target` with Click's values for them."""
    hints = get_type_hints(target, include_extras=True)
    getters = {
        name: _declare(hints[name], command)
        if dataclasses.is_dataclass(hints[name])
        else _declare_one(parameter, hints[name], command)
        for name, parameter in inspect.signature(target).parameters.items()
    }
    if dataclasses.is_dataclass(target):
        command.shared.update(getters)
    return lambda given: target(**{name: get(given) for name, get in getters.items()})


def _declare_one(
    parameter: inspect.Parameter, hint: Any, command: _Command
) -> Callable[[dict[str, Any]], Any]:
    name, (kind, declared) = parameter.name, get_args(hint)
    if declared.parse:
        kind = str
    elif get_origin(kind) in (Union, UnionType):
        [kind] = set(get_args(kind)) - {NoneType}
    is_list, settings = get_origin(kind) is list, dict(declared.settings)
    if bounds := {key: settings.pop(key) for key in ("min", "max") if key in settings}:
        settings["type"] = (click.IntRange if kind is int else click.FloatRange)(**bounds)
    else:
        settings["type"] = str if is_list else kind
    if isinstance(declared, Argument):
        is_required = parameter.default is parameter.empty
        command.arguments.append((settings["metavar"], settings.pop("help")))
        settings["metavar"] = settings["metavar"] if is_required else f"[{settings['metavar']}]"
        command.params.append(click.Argument([name], is_required, nargs=-1 if is_list else 1, **settings))
    else:
        names = declared.names or [f"--{name.replace('_', '-')}"]
        settings |= (
            {"is_flag": True} if kind is bool else {"default": parameter.default, "show_default": True}
        )
        command.params.append(click.Option([*names, name], multiple=is_list, **settings))

    def get(given: dict[str, Any]) -> Any:
        if is_list:
            return list(given[name]) or None
        return declared.parse(given[name]) if declared.parse and given[name] is not None else given[name]

    return get
