"""The interactive configurator."""

from __future__ import annotations

import json
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn, Self

import numpy as np

from viadom.consistency.checks import Level
from viadom.consistency.names import as_level
from viadom.consistency.run import Progress, Run, Stats, WipeOut
from viadom.errors import InputError, Undecided, unknown_name
from viadom.formats.files.atomic import write_atomically
from viadom.formats.files.limits import DEFAULT_LIMITS, Limits
from viadom.formats.files.source import Readable
from viadom.formats.orders.book import Blank
from viadom.formats.orders.saved import Way, as_document
from viadom.interactive.alternatives import alternative_domains
from viadom.interactive.completion import cheapest_solution, closest_solution
from viadom.interactive.explanations import ImpossibleDecision, InconsistentModel, Question
from viadom.interactive.filling import completed
from viadom.interactive.loading import read_choices, retaken, warn_of_moved_price, with_derived
from viadom.interactive.restoration import PICKS
from viadom.interactive.steps import (
    Dropped,
    Step,
    establish,
    forced,
    retrace,
    take,
    unproved_in,
    work_out_stages,
)
from viadom.interactive.trace import Trace
from viadom.interactive.workspace import Workspace, WorkspacePool
from viadom.models.constraints import Constraint
from viadom.models.decisions import Decision, budget_among, role_of, without_replaced
from viadom.models.expressions import Expression, as_constraint
from viadom.models.index import Domains, Mask
from viadom.models.money import Money
from viadom.models.network import Network, prices_of, starting_domains
from viadom.models.prices import PricePart
from viadom.models.projection import Over, Projection, asked_values
from viadom.models.values import Value
from viadom.oracles.registry import OracleSpec, create_oracle
from viadom.queries.conflict import Explanation, is_refuted
from viadom.queries.counting import Census
from viadom.queries.prices import PriceRange, Pricing
from viadom.runtime.deadline import OutOfTime, TimeLimit

if TYPE_CHECKING:
    from viadom.interactive.verification import Verifier


class Configurator:
    """Keeps a level of consistency while decisions come and go. Under GIC there are no dead ends.

    An operation that raises, Ctrl-C included, changes nothing. A `timeout` is seconds for each operation, or
    one `Deadline` for all. After it, domains stay sound and `undecided` says what is unproved.
    `restoration` picks the stage at which `stages` tests a value after a retraction: "last" or "dichotomic".
    `history` steps can be undone. With `verify`, each step is compared with a closure that takes no shortcut, and a
    fault raises `VerificationError`. `only` names the variables whose values are proved. The others keep sound
    supersets, which `undecided` lists. Below GIC it has no effect. Give each thread its own `copy()`.
    """

    def __init__(
        self,
        network: Network,
        level: str | Level = "gic",
        oracle: OracleSpec = "auto",
        *,
        algorithm: str | None = None,
        timeout: TimeLimit = None,
        restoration: str = "last",
        history: int = 100,
        progress: Callable[[Progress], None] | None = None,
        verify: bool = False,
        only: Over = None,
    ) -> None:
        if restoration not in PICKS:
            raise unknown_name("restoration", restoration, PICKS)
        if history < 0:
            raise InputError(f"history is a number of steps, 0 or more, not {history}.")
        self.timeout = timeout
        #: The decisions under which alternatives were last worked out, and those alternatives.
        self._alternatives: tuple[frozenset[Decision], Mask] = frozenset(), starting_domains(network)
        self._census: Census | None = None
        self._network, self._index, self._pick, self._progress = network, network.index, restoration, progress
        self._past: deque[Trace] = deque(maxlen=history)
        self._future: list[Trace] = []
        #: The trace that the last click gave, and the variables of its decisions.
        self._decided: tuple[Trace | None, set[str | None]] = None, set()
        asked = None if only is None else asked_values(network, only)
        self._workspaces = WorkspacePool(create_oracle(network, oracle), as_level(level), algorithm, asked)
        self._verifier: Verifier | None = None
        if verify:
            from viadom.interactive import verification

            self._verifier = verification.Verifier(network, as_level(level), self._workspaces.asked)
        with self._working(towards=()) as (workspace, run):
            self._trace = establish(workspace, run)
            self._workspaces.keep_root(workspace, self._trace.domains)
        if self._verifier:
            self._verifier.witnesses = list(workspace.plain.solutions)
            self._verifier.check_step(self._trace, Run(self.timeout))

    # The state

    @property
    def network(self) -> Network:
        return self._network

    @property
    def decisions(self) -> tuple[Decision, ...]:
        return self._trace.decisions

    @property
    def budget(self) -> Money | None:
        """The one among the decisions."""
        return budget_among(self.decisions)

    @property
    def domains(self) -> Domains:
        """What is still possible. This is a snapshot: later steps do not change it."""
        return Domains(self._index, self._trace.domains.copy())

    @property
    def undecided(self) -> Domains:
        """The values in `domains` that a time limit left unproved, on which `resume` works, or that `only` left out."""
        return Domains(
            self._index, unproved_in(self._trace, self._index, self._workspaces.asked), sparse=True
        )

    @property
    def stages(self) -> tuple[Domains, ...]:
        """The domains before any decision, and after each. Those of variables outside `only` are supersets."""
        self._work_out_stages()
        return tuple(
            Domains(self._index, self._trace.stage(stage)) for stage in range(len(self.decisions) + 1)
        )

    @property
    def stats(self) -> Stats:
        """What the last operation cost."""
        return self._stats

    def removed_after(self, variable: str, value: Value) -> Decision | None:
        """The decision after which the value went. `None` if it is still possible, or never was.

        Outside `only`, it says when the value left `domains`, which may be after it became impossible.
        """
        self._work_out_stages(index := self._index.of(variable, value))
        stage = self._trace.latest[index]
        return self.decisions[stage - 1] if 0 < stage <= len(self.decisions) else None

    # Deciding

    def assign(self, variable: str, value: Value, *, force: bool = False) -> Step:
        """Choose a value, in place of any chosen before. Raises `ImpossibleDecision`, as all decisions do.

        With `force`, as few earlier decisions as possible give way to it, and the step's `dropped` has them.
        It then raises only if the model itself rules the value out.
        """
        return self._choose(Decision.assign(variable, value), force)

    def exclude(self, variable: str, values: Value | Iterable[Value]) -> Step:
        return self.decide(Decision.exclude(variable, values))

    def restrict(self, variable: str, values: Value | Iterable[Value]) -> Step:
        return self.decide(Decision.restrict(variable, values))

    def post(self, constraint: Constraint | Expression) -> Step:
        """Require any constraint on the network's variables, such as `network["a"] < network["b"]`."""
        return self.decide(Decision.post(constraint))

    def set_budget(self, amount: Money | str | None, *, force: bool = False) -> Step:
        """Leave exactly the values that are in some product at or under this price. `None` lifts the budget.

        It takes the place of any earlier budget. `force` is as for `assign`.
        """
        if amount is None:
            return self.set_decisions(each for each in self.decisions if each.kind != "budget")
        return self._choose(Decision.budget(amount), force)

    def decide(self, decision: Decision) -> Step:
        variables = self._decided_variables()
        if not isinstance(decision, Decision) or decision.variable in variables:
            return self.set_decisions([*self.decisions, decision])
        towards = (*self.decisions, decision) if self._verifier else None
        with self._working(towards) as (workspace, run):
            trace = take(workspace, self._trace, [decision], run)
        step = self._move_to(trace)
        variables.add(decision.variable)
        self._decided = trace, variables
        return step

    def retract(self, target: str | Decision | Constraint | Expression) -> Step:
        """Take back a decision; or a posted constraint, itself or by name; or all the decisions on a variable."""
        kept = [decision for decision in self.decisions if not _is_meant(decision, target)]
        if len(kept) == len(self.decisions):
            if isinstance(target, str) and target not in self._network:
                names = [
                    each.constraint.name
                    for each in self.decisions
                    if each.constraint and each.constraint.name
                ]
                raise unknown_name(
                    "variable or posted constraint", target, [*self._network.variables, *names]
                )
            raise InputError(f"There is no decision on {target} to retract.")
        return self.set_decisions(kept)

    def set_decisions(self, decisions: Iterable[Decision]) -> Step:
        """Go to these decisions in one step, reusing whatever they share with the present ones."""
        wanted = without_replaced(decisions)
        with self._working(towards=wanted) as (workspace, run):
            trace = retrace(workspace, self._trace, wanted, run)
        return self._move_to(trace)

    def resume(self) -> Step:
        """Spend another `timeout` on the undecided values, other than those that `only` leaves out.

        A `Deadline` that has passed must be replaced first.
        """
        return self.set_decisions(self.decisions)

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def undo(self) -> Step:
        return self._travel(self._past, self._future, "undo")

    def redo(self) -> Step:
        return self._travel(self._future, self._past, "redo")

    # Asking

    def alternatives(self) -> dict[str, tuple[Value, ...]]:
        """For each assigned variable, the values that it could take with all other decisions kept.

        Its own value is among them. If time runs out, they are a superset.
        """
        known_under, bound = self._alternatives
        decisions = frozenset(self.decisions)
        with self._asking() as (workspace, run):
            bound = bound if known_under <= decisions else self._index.mask()
            mask = alternative_domains(workspace, self._trace, bound, run)
        # After the time limit they are only a superset.
        if self._verifier and not run.deadline.expired:
            self._verifier.check_alternatives(self.decisions, mask, Run(self.timeout))
        self._alternatives = decisions, mask
        assigned = (each.variable for each in self.decisions if each.kind == "assign" and each.variable)
        return {variable: self._index.values(variable, mask) for variable in assigned}

    def explain(self, variable: str, value: Value, *, constraints: bool = False) -> Explanation:
        """A minimal set of decisions that rules the value out; with `constraints`, of the model's constraints too."""
        index = self._index.of(variable, value)
        if self._trace.domains[index]:
            if value in self.undecided.get(variable, ()):
                raise InputError(f"{variable} = {value} is undecided: it is not ruled out so far.")
            raise InputError(f"{variable} = {value} is not ruled out, so there is nothing to explain.")
        self._work_out_stages(index)
        with self._working() as (workspace, run):
            question = Question(workspace, self._trace.stage(0), run, index)
            return question.explanation(self.decisions[: self._trace.latest[index]], constraints)

    def repair(self, variable: str, value: Value, *, limit: int | None = 10) -> list[tuple[Decision, ...]]:
        """Up to `limit` minimal sets of decisions to give up so that the value comes back, the smallest first.

        The list is empty if the model itself rules the value out. If time runs out, it has those found.
        """
        index, found = self._index.of(variable, value), list[tuple[Decision, ...]]()
        with self._working() as (workspace, run):
            try:
                found.extend(
                    islice(
                        Question(workspace, self._trace.stage(0), run, index).repairs(self.decisions), limit
                    )
                )
            except (OutOfTime, Undecided):
                if not found:
                    raise Undecided from None
        return found

    def conflict(self, assignment: Mapping[str, Value]) -> Explanation | None:
        """`None` if some solution has all these values. If not, a minimal set of them that the decisions rule out."""
        cells = [Decision.assign(variable, value) for variable, value in assignment.items()]
        with self._working() as (workspace, run), suppress(OutOfTime):
            question = Question(workspace, self._trace.stage(0), run, given=self.decisions, exactly=True)
            conflict = question.test(cells)
            return None if conflict is None else question.explanation(conflict)
        raise Undecided

    def complete(self, near: Mapping[str, Value] | None = None) -> dict[str, Value]:
        """A whole solution. It takes the values of `near`, in order, where they fit, and first values elsewhere."""
        wishes = [self._index.of(variable, value) for variable, value in (near or {}).items()]
        domains = self._trace.domains
        with self._working() as (workspace, run), suppress(OutOfTime):
            maintainer = workspace.maintainer(self.decisions)
            answer = maintainer.recall_or_search(run, domains)
            if is_refuted(lambda: answer) or answer.solution is None:
                raise self._dead_end(workspace, run)
            return self._index.assignment(closest_solution(maintainer, domains, answer.solution, wishes, run))
        raise Undecided

    # Counts and prices

    def count(self, *, over: Over = None) -> int:
        """The exact number of products. Like `counts` and `sample`, it honours the budget or raises `Undecided`.

        Solutions that agree on the variables `over` are one product. By default those are all that are not auxiliary.
        """
        projection = Projection(self._network, over)
        with self._working() as (workspace, run):
            return self._present_census(workspace, projection).count(run.deadline)

    def counts(self, *, over: Over = None) -> dict[str, dict[Value, int]]:
        """For each possible value of the variables that are counted, the number of products that have it."""
        projection = Projection(self._network, over)
        with self._working() as (workspace, run):
            return self._present_census(workspace, projection).counts(run.deadline)

    def sample(
        self, number: int = 1, *, seed: int | None = None, over: Over = None
    ) -> list[dict[str, Value]]:
        """Products drawn independently, each as likely as any other. The same `seed` gives the same ones.

        Each is a whole solution or, with `over`, the values of just those variables.
        """
        projection = Projection(self._network, over)
        with self._working() as (workspace, run):
            drawn = self._present_census(workspace, projection).sample(number, seed, run.deadline)
            if drawn is None:
                raise self._dead_end(workspace, run)
            return list(map(projection.product, drawn))

    def price_range(self) -> PriceRange:
        """The prices of the cheapest and the dearest product. The dearest takes no account of a budget."""
        with self._pricing() as pricing:
            return pricing.range()

    def price_ranges(self, *, alternatives: bool = False) -> dict[str, dict[Value, PriceRange]]:
        """The same for each possible value. With `alternatives`, for those too, as if each were chosen instead."""
        with self._pricing() as pricing:
            return pricing.ranges(self._trace.domains, alternatives)

    def price_parts(self) -> tuple[PricePart, ...]:
        """The parts of the price that are settled: the base, and what the variables with one value left add."""
        settled = {variable: values[0] for variable, values in self.domains.items() if len(values) == 1}
        return prices_of(self._network).parts_of(settled)

    def cheapest(self, near: Mapping[str, Value] | None = None) -> dict[str, Value]:
        """A product at the lowest price. Raises `Undecided` if time runs out before that is proved.

        It takes the values of `near`, in order, where they fit at that price.
        """
        with self._asking() as (workspace, run):
            return self._index.assignment(cheapest_solution(workspace, self._trace, near or {}, run))

    # Keeping

    def as_dict(self) -> dict[str, Any]:
        """What `save` writes."""
        return as_document(self._network, self.decisions)

    def save(self, path: str | os.PathLike[str]) -> None:
        write_atomically(Path(path), json.dumps(self.as_dict(), indent=2, ensure_ascii=False) + "\n")

    def load(
        self,
        source: Readable | Mapping[str, Any],
        *,
        blank: Blank = None,
        limits: Limits = DEFAULT_LIMITS,
        encoding: str | None = None,
    ) -> Step:
        """Replace the decisions with saved ones, from a file or from `as_dict`, or with those of one order.

        That is a product, or any file that `check_orders` takes, and the keywords are as they are there.
        Each decision that still holds in this model is kept. The step's `dropped` has the others, with reasons.
        A file that the page saved with a completion opens as that whole product.
        """
        choices = read_choices(source, self._network, blank, limits, encoding)
        with self._working() as (workspace, run):
            trace, dropped = retaken(choices, self._network, workspace, self._trace.prefix(0), run)
        if choices.record.complete is not None:
            trace = self._filled_in(trace, choices.record.complete)
        warn_of_moved_price(choices.record, self._network, Domains(self._index, trace.domains))
        return self._move_to(trace, dropped)

    def copy(self) -> Self:
        """An independent configurator in the same state. It shares the network, the root closure and the witnesses."""
        twin = object.__new__(type(self))
        vars(twin).update(
            vars(self), _past=self._past.copy(), _future=list(self._future), _decided=(None, set())
        )
        return twin

    def with_timeout(self, timeout: TimeLimit) -> Self:
        """A `copy` with another time limit, such as one `Deadline` for all that a request asks."""
        twin = self.copy()
        twin.timeout = timeout
        return twin

    __copy__ = copy

    def __deepcopy__(self, memo: object) -> Self:
        return self.copy()

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "A Configurator holds solvers, and cannot be pickled. Store its as_dict(), and load that."
        )

    def __repr__(self) -> str:
        return f"<Configurator: {len(self.decisions)} decisions, {self.domains.size} values left>"

    @contextmanager
    def _working(self, towards: Sequence[Decision] | None = None) -> Iterator[tuple[Workspace, Run]]:
        """If the work is a step `towards` some decisions, a refusal says that those leave no solution."""
        run = Run(self.timeout, self._progress)
        try:
            with self._workspaces.borrow(run.deadline) as workspace:
                yield workspace, run
        except (ImpossibleDecision, InconsistentModel):
            if self._verifier and towards is not None:
                self._verifier.check_refusal(towards, Run(self.timeout))
            raise
        self._stats = run.stats()

    @contextmanager
    def _asking(self) -> Iterator[tuple[Workspace, Run]]:
        """For a question that may find that the present decisions leave no solution."""
        with self._working() as (workspace, run):
            try:
                yield workspace, run
            except WipeOut:
                raise self._dead_end(workspace, run) from None

    @contextmanager
    def _pricing(self) -> Iterator[Pricing]:
        with self._asking() as (workspace, run):
            yield workspace.pricing(workspace.with_own_budget(self.decisions), run)

    def _present_census(self, workspace: Workspace, projection: Projection) -> Census:
        census, decisions = self._census, workspace.with_own_budget(self.decisions)
        if census is None or census.decisions != decisions or np.any(census.counted != projection.counted):
            census = self._census = Census(workspace.diagrams, decisions, projection.counted)
        return census

    def _decided_variables(self) -> set[str | None]:
        """It is kept from one click to the next, so that a click does not read all the decisions."""
        trace, variables = self._decided
        if trace is not self._trace:
            variables = {decision.variable for decision in self.decisions}
        return variables

    def _choose(self, choice: Decision, force: bool) -> Step:
        try:
            return self.decide(choice)
        except ImpossibleDecision:
            if not force:
                raise
        others = [each for each in self.decisions if role_of(each) != role_of(choice)]
        with self._working() as (workspace, run):
            trace, dropped = forced(workspace, self._trace, others, choice, run)
        return self._move_to(trace, dropped)

    def _filled_in(self, trace: Trace, way: Way) -> Trace:
        twin = self.copy()
        twin._trace = trace
        filled = [Decision.assign(*pair) for pair in completed(twin, way).items()]
        with self._working() as (workspace, run):
            return with_derived(filled, workspace, trace, run)[0]

    def _work_out_stages(self, only: int | None = None) -> None:
        """Where values are undecided, the stages stay supersets until `resume` has settled those."""
        trace, chosen = self._trace, slice(None) if only is None else only
        if trace.is_settled and np.any(trace.earliest[chosen] < trace.latest[chosen]):
            with self._working() as (workspace, run):
                staged = work_out_stages(workspace, trace, self._pick, run, only)
            if self._verifier:
                self._verifier.check_stages(staged, Run(self.timeout))
            self._trace = staged

    def _dead_end(self, workspace: Workspace, run: Run) -> ImpossibleDecision:
        question = Question(workspace, self._trace.stage(0), run, exactly=True)
        return ImpossibleDecision(None, question.explanation(self.decisions))

    def _move_to(self, trace: Trace, dropped: tuple[Dropped, ...] = ()) -> Step:
        if self._verifier:
            self._verifier.check_step(trace, Run(self.timeout))
        before, self._trace = self._trace, trace
        if trace.length != before.length or trace.decisions != before.decisions:
            self._past.append(before)
            self._future.clear()
        return Step(self._index, before, trace, self._stats, dropped, self._workspaces.asked)

    def _travel(
        self, source: deque[Trace] | list[Trace], destination: deque[Trace] | list[Trace], verb: str
    ) -> Step:
        if not source:
            raise InputError(f"There is nothing to {verb}.")
        before, self._trace, self._stats = self._trace, source.pop(), Stats()
        destination.append(before)
        return Step(self._index, before, self._trace, self._stats, (), self._workspaces.asked)


def _is_meant(decision: Decision, target: str | Decision | Constraint | Expression) -> bool:
    constraint = decision.constraint
    if isinstance(target, str):
        return target == (decision.variable if constraint is None else constraint.name)
    if isinstance(target, Decision):
        return decision == target
    unnamed = Decision.post(as_constraint(target).named(""))
    return constraint is not None and Decision.post(constraint.named("")) == unnamed
