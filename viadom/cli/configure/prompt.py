"""The prompt, with completion of commands, names and values."""

import json
import pydoc
import re
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.output import create_output

from viadom import InputError, Value, ViadomError
from viadom.cli.configure import words
from viadom.cli.configure.conditions import FUNCTIONS
from viadom.cli.configure.dialogue import COMMANDS, UNRESERVED, Dialogue
from viadom.cli.figures import Reply
from viadom.cli.terminal import note, say
from viadom.formats import printable

_MOST_COMPLETIONS = 500
#: A longer reply would push all that came before it out of the terminal.
_MOST_LINES = 200
#: The word at the cursor, which may be within quotes that are still open.
_LAST_WORD = re.compile(rf"""(?:{words.QUOTED}|[^"']|(?<=\w)')*?("[^"]*|'[^']*|[^\s,="']*)""")
_PLAIN_NAME = re.compile(r"[^\W\d]\w*(\[\d+\]|\.\w+)*")


def converse(dialogue: Dialogue, show: Callable[..., None]) -> list[dict[str, Any]]:
    """Until quit or Ctrl-D. Whatever goes wrong, the decisions stay. Returns the steps, as data."""
    session: PromptSession[str] = PromptSession(
        "viadom> ",
        completer=Suggestions(dialogue),
        complete_while_typing=False,
        output=create_output(always_prefer_tty=True),
    )
    show(f"{dialogue.summary()} Type help for the commands; Tab completes.")
    steps: list[dict[str, Any]] = []
    while not dialogue.is_over:
        before = dialogue.configurator.decisions
        try:
            sys.stdout.flush()
            line = session.prompt()
            if reply := _answer(dialogue, line):
                steps.append({"line": len(steps) + 1, "command": line.strip(), **reply.data})
                show(*reply.lines)
        except EOFError:
            break
        except KeyboardInterrupt:
            outcome = "Nothing changed" if dialogue.configurator.decisions == before else "The step was made"
            note(f"Interrupted. {outcome}; quit or Ctrl-D leaves.")
    return steps


def say_or_page(*lines: str) -> None:
    """A long reply goes to the user's pager, where it can be searched."""
    if len(lines) > _MOST_LINES and sys.stdout.isatty():
        pydoc.pager("".join(f"{printable(line)}\n" for line in lines))
    else:
        say(*lines)


def _answer(dialogue: Dialogue, line: str) -> Reply | None:
    try:
        return dialogue.answer(line)
    except ViadomError as error:
        note(f"Error: {error}")
    except MemoryError:
        note("Error: out of memory. Nothing changed.")
    except Exception:
        note(*traceback.format_exc().splitlines(), "This is a fault in viadom. Your decisions are kept.")
    return None


class Suggestions(Completer):
    def __init__(self, dialogue: Dialogue) -> None:
        self._network, self._configurator = dialogue.network, dialogue.configurator
        #: The unnamed ones come last.
        self._variables = sorted(self._network.variables, key=dialogue.unnamed.__contains__)

    def get_completions(self, document: Document, complete_event: CompleteEvent) -> Iterable[Completion]:
        text = document.text_before_cursor.lstrip()
        command, space, rest = text.partition(" ")
        if space and command in ("save", "load"):
            return PathCompleter(expanduser=True).get_completions(Document(rest.lstrip()), complete_event)
        if space and command == "post":
            return islice(self._in_condition(rest), _MOST_COMPLETIONS)
        if not (space and command in COMMANDS) or self._is_assignment(command, text):
            command, rest = "", text
        found = _LAST_WORD.fullmatch(rest)
        word = found[1] if found else ""
        candidates = self._candidates(command, rest.removesuffix(word).strip())
        return islice(_matching(word, ((each, words.quoted(each)) for each in candidates)), _MOST_COMPLETIONS)

    def _is_assignment(self, command: str, text: str) -> bool:
        name, equals, _ = text.partition("=")
        return bool(equals) and name.strip() in self._network and command in UNRESERVED

    def _candidates(self, command: str, before: str) -> Iterable[Value]:
        """What can come after the words `before`."""
        variables, decisions = self._variables, self._configurator.decisions
        if not before and command in ("", "help"):
            return dict.fromkeys([*COMMANDS, *variables]) if not command else COMMANDS
        if command in ("retract", "alternatives"):
            return dict.fromkeys(each.variable for each in decisions if each.variable)
        if command and not COMMANDS[command][0]:
            return ()
        if command == "budget":
            return ["force"] if before else ["none"]
        if command == "sample":
            return () if "seed" in before else ["seed"]
        if command in ("show", "count", "price") or not before:
            return variables
        try:
            variable, rest = words.take_variable(self._network, before)
            while rest and command == "complete":
                if not (before := words.take_pair(self._network, before)[2]):
                    return variables
                variable, rest = words.take_variable(self._network, before)
        except InputError:
            return ()
        if rest and command not in ("exclude", "restrict"):
            return ["constraints" if rest.endswith(" with") else "with"] if command == "why" else ()
        return self._values(command, variable)

    def _values(self, command: str, variable: str) -> Iterable[Value]:
        declared, possible = self._network.domains[variable], self._configurator.domains[variable]
        if command in ("why", "repair", "force"):
            kept = set(possible)
            return [value for value in declared if value not in kept]
        is_chosen = any(
            each.kind == "assign" and each.variable == variable for each in self._configurator.decisions
        )
        return declared if is_chosen and command in ("", "assign") else possible

    def _in_condition(self, text: str) -> Iterator[Completion]:
        word = re.split(r"[^\w\[\].`\"]", text)[-1]
        compared = re.search(r"(?:`([^`]+)`|([\w\[\].]+))\s*[=!]?=\s*$", text.removesuffix(word))
        variable = compared and (compared[1] or compared[2])
        values = self._configurator.domains[variable] if variable and variable in self._network else ()
        yield from _matching(word, ((each, _in_a_condition(each)) for each in values))
        if word or not values:
            names = self._variables
            yield from _matching(word, ((x, x if _PLAIN_NAME.fullmatch(x) else f"`{x}`") for x in names))
            yield from _matching(word, ((name, f"{name}(") for name in FUNCTIONS))


def _in_a_condition(value: Value) -> str:
    return str(value) if isinstance(value, int) else json.dumps(value, ensure_ascii=not value.isprintable())


def _matching(word: str, candidates: Iterable[tuple[Value, str]]) -> Iterator[Completion]:
    """Of the (name, how it is typed) pairs, those whose name starts with `word`, in any letter case."""
    start = word.lstrip("\"'`").casefold()
    for name, typed in candidates:
        if str(name).casefold().startswith(start):
            yield Completion(typed, -len(word), display=printable(str(name)))
