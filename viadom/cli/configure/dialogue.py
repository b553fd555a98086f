"""The commands of `viadom configure`. Each reads the rest of its line, and replies in words and as data."""

from __future__ import annotations

import os
import re
import textwrap
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from viadom import (
    Configurator,
    Decision,
    InputError,
    Network,
    Progress,
    Status,
    Step,
    UnknownNameError,
    Value,
)
from viadom.cli.configure import words
from viadom.cli.configure.conditions import SYNTAX, parse_condition
from viadom.cli.figures import Figures, Reply
from viadom.cli.inputs import given_or_drawn, parse_amount
from viadom.cli.options import Reading, require_prices
from viadom.cli.terminal import progress_bar, table
from viadom.cli.unnamed import unnamed_variables
from viadom.cli.wording import (
    MOST_ITEMS,
    MOST_ROWS,
    assignment_lines,
    constraint_as_dict,
    counted,
    described,
    digits,
    folded,
    left_out,
    listed,
    priced,
    ruled_out_by,
)
from viadom.formats import format_of

#: What follows each command, and what it does. `Dialogue` has a method of the same name.
COMMANDS = {
    "assign": ("X=V", "choose a value, in place of any chosen before; X=V alone does the same"),
    "force": ("X=V", "choose a value anyway, and give up as few decisions as possible"),
    "exclude": ("X=A, B, 1..5", "rule these values out"),
    "restrict": ("X=A, B, 1..5", "keep only these values"),
    "post": ("CONDITION", "require a condition, such as: x < y or z == red"),
    "budget": ("[AMOUNT [force] | none]", "keep only the products at or under this price"),
    "retract": ("X | #N", "take back the decisions on X, or decision number N"),
    "undo": ("", "go one step back"),
    "redo": ("", "go forward again"),
    "show": ("[X ...]", "what is still possible"),
    "decisions": ("", "the decisions so far, numbered"),
    "alternatives": ("[X ...]", "what each chosen value could be swapped for"),
    "why": ("X=V [with constraints]", "the decisions, and the model's constraints, that rule a value out"),
    "repair": ("X=V", "what to give up to get a value back"),
    "complete": ("[X=V ...]", "a whole solution, with these values where they fit"),
    "count": ("[X ...]", "how many products are left, and how many with each value of X"),
    "price": ("[X ...]", "the cheapest and the dearest price, and those with each value of X"),
    "cheapest": ("", "the cheapest product"),
    "sample": ("[N] [seed S]", "N products, drawn at random"),
    "save": ("FILE", "write the decisions"),
    "load": ("FILE [blank=open|unselected]", "replace the decisions with saved ones, or a configuration"),
    "resume": ("", "work on the values that the time limit left undecided"),
    "help": ("[COMMAND]", "list the commands"),
    "quit": ("", "leave"),
}
_ALIASES = {"exit": "quit", "?": "help", "explain": "why"}
#: A variable may start with one of these words, and a line such as "price band=low" then assigns it.
UNRESERVED = frozenset({"budget", "count", "price", "cheapest", "sample"})


class Dialogue:
    def __init__(
        self,
        file: str,
        network: Network,
        decisions: Sequence[Decision],
        prices: str | None = None,
        reading: Reading | None = None,
        **settings: Any,
    ) -> None:
        self.network, self.is_over = network, False
        #: These are listed only when they are asked for. The data of a reply have them all.
        self.unnamed = unnamed_variables(network)
        #: What the model was read from, and `save` must not replace.
        self._inputs = {os.path.realpath(each) for each in (file, prices) if each is not None}
        self._reading = reading or Reading()
        self._bar: Callable[[Progress], None] | None = None
        with self._showing_progress():
            self.configurator = Configurator(network, progress=self._report, **settings)
            if decisions:
                self.configurator.set_decisions(decisions)

    def answer(self, line: str) -> Reply | None:
        """`None` for a blank line or a comment. An error changes nothing."""
        line = unicodedata.normalize("NFC", line).strip()
        if not line or line.startswith("#"):
            return None
        command, rest = self._command_of(line)
        usage = COMMANDS[command][0]
        if (rest and not usage) or (usage and not usage.startswith("[") and not rest):
            raise InputError(f"Write: {command} {usage}".strip())
        with self._showing_progress():
            return getattr(self, f"_{command}")(*[rest] * bool(usage))

    @property
    def status(self) -> Status:
        return Status.INCOMPLETE if self.configurator.undecided else Status.CONSISTENT

    def state(self) -> dict[str, Any]:
        domains, undecided = dict(self.configurator.domains), dict(self.configurator.undecided)
        return {
            "status": self.status.value,
            **self._decisions().data,
            "domains": domains,
            "undecided": undecided,
        }

    def summary(self) -> str:
        domains, undecided = self.configurator.domains, self.configurator.undecided.size
        sizes = [len(values) for name, values in domains.items() if name not in self.unnamed]
        still_open = sum(size > 1 for size in sizes)
        noun = "named variable" if self.unnamed else "variable"
        doubt = f" {counted(undecided, 'value')} undecided: resume goes on." if undecided else ""
        return f"{still_open:,} of {counted(len(sizes), noun)} open.{doubt}"

    # Deciding

    def _assign(self, text: str) -> Reply:
        return self._decided(Decision.assign(*words.pair_in(self.network, text)))

    def _force(self, text: str) -> Reply:
        return self._moved(lambda: self.configurator.assign(*words.pair_in(self.network, text), force=True))

    def _exclude(self, text: str) -> Reply:
        return self._decided(Decision.exclude(*words.values_in(self.network, text)))

    def _restrict(self, text: str) -> Reply:
        return self._decided(Decision.restrict(*words.values_in(self.network, text)))

    def _post(self, text: str) -> Reply:
        same = [each for each in self.configurator.decisions if each.constraint and str(each) == text]
        return self._decided(same[0] if same else Decision.post(parse_condition(self.network, text)))

    def _budget(self, text: str) -> Reply:
        require_prices(self.network, "A budget")
        if not text:
            budget = self.configurator.budget
            line = (
                "There is no budget." if budget is None else f"The budget is {priced(budget, self.network)}."
            )
            return Reply([line], {"budget": None if budget is None else digits(budget)})
        written, is_forced = re.subn(r"(?i)\sforce$", "", text)
        currency = self.network.prices.currency if self.network.prices else ""
        bare = written.strip().removeprefix(currency).removesuffix(currency)
        amount = None if text.lower() == "none" else parse_amount(bare)
        return self._moved(lambda: self.configurator.set_budget(amount, force=bool(is_forced)))

    def _retract(self, text: str) -> Reply:
        if text.lower() == "budget" and text not in self.network and self.configurator.budget is not None:
            return self._budget("none")
        decisions = self.configurator.decisions
        target: str | Decision = text if text in self.network else words.unquoted(text)
        if text not in self.network and (number := re.fullmatch(r"#?([0-9]{1,9})", text)):
            if not 1 <= int(number[1]) <= len(decisions):
                raise InputError(f"There is no decision {text}. The command decisions lists them.")
            target = decisions[int(number[1]) - 1]
        return self._moved(lambda: self.configurator.retract(target))

    def _undo(self) -> Reply:
        return self._moved(self.configurator.undo)

    def _redo(self) -> Reply:
        return self._moved(self.configurator.redo)

    def _resume(self) -> Reply:
        return self._moved(self.configurator.resume)

    def _decided(self, decision: Decision) -> Reply:
        return self._moved(lambda: self.configurator.decide(decision))

    def _moved(self, move: Callable[[], Step]) -> Reply:
        before, step, after = self.configurator.decisions, move(), self.configurator.decisions
        # A condition that is loaded again is a new object, but no news.
        old, new = dict.fromkeys(map(str, before)), set(map(str, after))
        accounted_for = new | {str(each.decision) for each in step.dropped}
        taken = [each for each in after if str(each) not in old]
        lines = [f"Dropped {each.decision}: {each.reason}" for each in step.dropped]
        retracted = [each for each in old if each not in accounted_for]
        lines += [f"Retracted {each}." for each in retracted[:MOST_ROWS]]
        if len(retracted) > MOST_ROWS:
            lines.append(f"... and {len(retracted) - MOST_ROWS:,} more.")
        lines += [f"Decided {each}." for each in taken[:MOST_ROWS]]
        lines += left_out(len(taken), MOST_ROWS, "decision", "decisions")
        chosen = {each.variable for each in taken if each.kind == "assign"}
        fixed, removed, restored = step.fixed, dict(step.removed), dict(step.restored)
        changes = [
            *(("fixed", name, str(value)) for name, value in fixed.items() if name not in chosen),
            *(("removed", name, folded(values)) for name, values in removed.items() if name not in fixed),
            *(("restored", name, folded(values)) for name, values in restored.items() if name not in fixed),
        ]
        changes = [change for change in changes if change[1] not in self.unnamed]
        lines += [f"  {line}" for line in table(changes[:MOST_ROWS])]
        lines += [f"  {line}" for line in left_out(len(changes), MOST_ROWS, "change", "show")]
        dropped = [{"decision": str(each.decision), "reason": each.reason} for each in step.dropped]
        data = {"removed": removed, "restored": restored, "fixed": fixed, "dropped": dropped}
        return Reply([*lines, self.summary()], data)

    # Asking

    def _show(self, text: str) -> Reply:
        names = words.variables_in(self.network, text)
        domains, undecided = self.configurator.domains, self.configurator.undecided
        shown = {name: domains[name] for name in names} if names else dict(domains.items())
        most = None if names else MOST_ITEMS
        chosen = {each.variable for each in self.configurator.decisions if each.kind == "assign"}
        omitted = frozenset() if names else self.unnamed - chosen
        has_undecided = bool(undecided)
        rows = []
        for name, values in shown.items():
            if name in omitted:
                continue
            possible = set(values)
            gone = [value for value in self.network.domains[name] if value not in possible]
            rows.append([name, folded(values, most), "(chosen)" if name in chosen else folded(gone, most)])
            if has_undecided:
                rows[-1].append(folded(undecided.get(name, ()), most))
        header = ["variable", "possible", "ruled out", *["undecided"] * has_undecided]
        lines = table(rows, header)
        if omitted:
            lines.append(f"... and {counted(len(omitted), 'unnamed variable')}; show X gives any of them.")
        return Reply(lines, {"domains": shown})

    def _decisions(self) -> Reply:
        decisions = list(map(str, self.configurator.decisions))
        lines = [f"#{number}  {decision}" for number, decision in enumerate(decisions, 1)]
        return Reply(lines or ["There is no decision yet."], {"decisions": decisions})

    def _alternatives(self, text: str) -> Reply:
        names = words.variables_in(self.network, text)
        chosen = {each.variable: each.value for each in self.configurator.decisions if each.kind == "assign"}
        if free := [name for name in names if name not in chosen]:
            raise InputError(f"{free[0]!r} is not assigned. For its values: show {words.quoted(free[0])}")
        found = self.configurator.alternatives()
        shown: Mapping[str, Sequence[Value]] = {name: found[name] for name in names or found}
        rows = [
            (
                name,
                chosen[name],
                folded([each for each in values if each != chosen[name]], None) or "(nothing)",
            )
            for name, values in shown.items()
        ]
        lines = table(rows, ["variable", "chosen", "could be"]) if rows else ["No variable is assigned."]
        return Reply(lines, {"alternatives": shown})

    def _why(self, text: str) -> Reply:
        variable, value, rest = words.take_pair(self.network, text)
        if rest.lower().split() not in ([], ["with", "constraints"]):
            raise InputError(f"Write: why {COMMANDS['why'][0]}")
        if value in self.configurator.domains[variable]:
            return Reply([f"{variable} = {value} is not ruled out."], {"ruled_out": False})
        found = self.configurator.explain(variable, value, constraints=bool(rest))
        decisions, constraints = list(map(str, found.decisions)), found.constraints or ()
        others = [str(each) for each in found.decisions if each.amount is None]
        budget = self.configurator.budget if len(others) < len(decisions) else None
        cause = ruled_out_by(", ".join(others), budget, found.cheapest, self.network)
        claim = f"{variable} = {value} is ruled out by {cause or 'the model itself'}"
        lines = [f"{claim}, because of:" if constraints else f"{claim}."]
        lines += [f"  {described(constraint, self.network)}" for constraint in constraints]
        lines += ["Time ran out, so some of these may not be needed."] * (not found.is_minimal)
        data = {"ruled_out": True, "decisions": decisions, "is_minimal": found.is_minimal}
        data |= {} if found.cheapest is None else {"cheapest": digits(found.cheapest)}
        return Reply(
            lines, data | ({"constraints": list(map(constraint_as_dict, constraints))} if rest else {})
        )

    def _repair(self, text: str) -> Reply:
        variable, value = words.pair_in(self.network, text)
        repairs = [list(map(str, repair)) for repair in self.configurator.repair(variable, value)]
        if not repairs:
            lines = [f"Nothing brings {variable} = {value} back: the model itself rules it out."]
        elif repairs == [[]]:
            lines = [f"{variable} = {value} is not ruled out."]
        else:
            lines = [f"To get {variable} = {value}, give up{' any one of these lines' * (len(repairs) > 1)}:"]
            lines += [f"  {listed(repair, None)}" for repair in repairs]
        return Reply(lines, {"repairs": repairs})

    def _complete(self, text: str) -> Reply:
        solution = self.configurator.complete(words.pairs_in(self.network, text))
        return Reply(assignment_lines(self.network.variables, solution), {"solution": solution})

    def _count(self, text: str) -> Reply:
        return Figures(self.configurator).count(words.variables_in(self.network, text))

    def _price(self, text: str) -> Reply:
        require_prices(self.network, "price")
        return Figures(self.configurator).price(words.variables_in(self.network, text))

    def _cheapest(self) -> Reply:
        require_prices(self.network, "cheapest")
        return Figures(self.configurator).cheapest()

    def _sample(self, text: str) -> Reply:
        if not (found := re.fullmatch(r"(?i)([1-9][0-9]{0,8})?\s*(?:seed[\s=]+([0-9]{1,18}))?", text)):
            raise InputError(f"Write: sample {COMMANDS['sample'][0]}")
        number = int(found[1] or 1)
        seed = given_or_drawn(int(found[2]) if found[2] else None)
        return Figures(self.configurator).sample(number, seed)

    # Keeping

    def _save(self, text: str) -> Reply:
        target = Path(os.path.realpath(path := _path(text)))
        if str(target) in self._inputs or (str(target.parent) in self._inputs and format_of(target) == "csv"):
            raise InputError(f"{path} belongs to the model. Save the decisions under another name.")
        self.configurator.save(path)
        return Reply([f"Saved {counted(len(self.configurator.decisions), 'decision')} in {path}."], {})

    def _load(self, text: str) -> Reply:
        path, blank = words.file_and_blank(text)
        limits = self._reading.limits
        encoding = self._reading.encoding
        return self._moved(
            lambda: self.configurator.load(_path(path), blank=blank, limits=limits, encoding=encoding)
        )

    def _help(self, text: str) -> Reply:
        if text and text not in COMMANDS:
            raise UnknownNameError.of("command", text, COMMANDS)
        lines = table(
            [(f"{name} {COMMANDS[name][0]}", COMMANDS[name][1]) for name in ([text] if text else COMMANDS)]
        )
        if text in ("", "post"):
            lines += ["", *textwrap.wrap(f"Conditions: {SYNTAX}", 78)]
        return Reply(lines, {"help": lines})

    def _quit(self) -> Reply:
        self.is_over = True
        return Reply([], {})

    def _command_of(self, line: str) -> tuple[str, str]:
        word, *others = line.split(maxsplit=1)
        command, rest = _ALIASES.get(word.lower(), word.lower()), "".join(others)
        start, equals, end = (part.strip() for part in line.partition("="))
        is_variable = words.unquoted(start) in self.network
        if command in COMMANDS and not rest.startswith("="):
            return ("assign", line) if command in UNRESERVED and equals and is_variable else (command, rest)
        if start.lower() == "budget" and self.network.prices and not is_variable:
            return "budget", end
        if "=" in word or rest.startswith("=") or is_variable:
            return "assign", line
        raise UnknownNameError.of("command", word, COMMANDS)

    @contextmanager
    def _showing_progress(self) -> Iterator[None]:
        with progress_bar("Working") as self._bar:
            yield

    def _report(self, progress: Progress) -> None:
        if self._bar is not None:
            self._bar(progress)


def _path(text: str) -> Path:
    """No shell has seen this line, so quotes and "~" are ours to read. A backslash is no escape here."""
    name = text[1:-1] if len(text) > 2 and text[0] == text[-1] in "\"'" else text
    return Path(os.path.expanduser(name))  # noqa: PTH111  (`Path.expanduser` raises on an unknown user.)
