"""The `cpsat` oracle: OR-Tools CP-SAT, on a model that is built once and solved afresh for each query."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Self

from viadom.errors import ModelError
from viadom.flat.costs import Costs
from viadom.models.index import Mask
from viadom.models.network import Network
from viadom.oracles.contract import Answer, Oracle, Query
from viadom.oracles.cpsat.globals import WRITERS
from viadom.oracles.cpsat.model import Model, is_too_dear, is_too_wide
from viadom.oracles.cpsat.parameters import Parameters, in_text_format, parsed
from viadom.oracles.registry import create_oracle
from viadom.runtime.deadline import Deadline, OutOfTime
from viadom.runtime.seeds import require_seed, split_options
from viadom.runtime.threads import BackgroundSolve

if TYPE_CHECKING:
    from ortools.sat.python.cp_model_helper import CpSolverResponse

# One worker keeps answers deterministic. CP-SAT's own handler would turn Ctrl-C into "unknown".
_ALWAYS = "num_workers:1 catch_sigint_signal:false "
#: Ways to search. They take turns under a growing budget, and the last to succeed goes first.
_STRATEGIES = (
    # Most queries are easy, and over before any preprocessing would be.
    "cp_model_presolve:false cp_model_probing_level:0 symmetry_level:0 linearization_level:0 "
    "use_sat_inprocessing:false",
    # CP-SAT as it comes: presolve, probing, symmetries and the linear relaxation.
    "",
)
#: In CP-SAT's deterministic time, whose unit is a few seconds.
_FIRST_BUDGET = 0.1
#: Unsatisfiable cores raise the bound far sooner than branch and bound does. No gap is tolerated.
_OPTIMISING = "optimize_with_core:true absolute_gap_limit:0"
_OWN_SHARE = 0.85


class CpSatOracle(Oracle):
    """With a `seed`, it branches in a random order. `parameters` are CP-SAT's own, and override viadom's."""

    answered_by = frozenset({"cpsat"})
    is_trusted = True
    offers_shortcuts = True
    supported_globals = tuple(WRITERS)

    def __init__(
        self, network: Network, *, seed: int | None = None, parameters: Parameters | None = None
    ) -> None:
        super().__init__(network)
        require_seed(seed)
        self._seed = seed
        self._own_settings = in_text_format(parameters or {}, seed)
        self._model: Model | None = None
        #: Answers in place of CP-SAT where that cannot be trusted.
        self._stand_in: Oracle | None = None
        self._run: BackgroundSolve[CpSolverResponse] | None = None
        self._decisions = self._conflicts = self._queries = self._favourite = 0
        #: The domains of the last query, and how many turns it has used up. Asked again, it skips those.
        self._asked, self._turn = b"", 0

    @classmethod
    def from_options(cls, network: Network, options: str) -> Self:
        words, seed = split_options(options)
        return cls(network, seed=seed, parameters=parsed(words))

    @property
    def nodes(self) -> int:
        return self._stand_in.nodes if self._stand_in else self._decisions

    @property
    def failures(self) -> int:
        return self._stand_in.failures if self._stand_in else self._conflicts

    def prepare(self, deadline: Deadline) -> None:
        self._prepared(deadline)

    def search_solution_for(self, query: Query) -> Answer:
        domains = query.domains
        if not self.index.sizes(domains).all():
            return Answer.refuted()
        try:
            model = self._prepared(query.deadline)
            if isinstance(model, Oracle):
                return model.search_solution_for(query)
            self._restrict(model, domains, query.deadline)
            self._queries += 1
            model.hint(domains & (False if query.prefer is None else query.prefer), self._queries)
            if self._asked != domains.tobytes():
                self._asked, self._turn = domains.tobytes(), 0
            return self._search(model, query)
        except OutOfTime:
            return Answer.unknown()

    def least_cost(
        self, costs: Costs, sign: int, within: Mask, deadline: Deadline
    ) -> tuple[int, Answer] | None:
        """A bound on `sign` times the price, with a solution if one reaches it. May raise `OutOfTime`.

        `None` where CP-SAT cannot be trusted.
        """
        from ortools.sat.python import cp_model

        if is_too_dear(costs) or isinstance(model := self._prepared(deadline), Oracle):
            return None
        self._restrict(model, within.copy(), deadline)
        model.proto.clear_solution_hint()
        offset = model.aim_at(costs, sign)
        # Its bound is lost if the deadline stops it, so it stops by itself a little sooner.
        seconds = min(deadline.remaining * _OWN_SHARE, 1e9)
        response = self._solve(model, f"{_OPTIMISING} max_time_in_seconds:{seconds}", deadline)
        if response.status == cp_model.INFEASIBLE:
            return 0, Answer.refuted()
        if response.status == cp_model.UNKNOWN:
            raise OutOfTime
        bound = response.inner_objective_lower_bound + offset
        if response.status != cp_model.OPTIMAL:
            return bound, Answer.unknown()
        return bound, model.answer(response)

    def _restrict(self, model: Model, domains: Mask, deadline: Deadline) -> None:
        model.proto.clear_objective()
        model.restrict(domains)
        if model.has_tables:
            model.guard_tables(self.propagate(domains, None, deadline) is None)

    def _prepared(self, deadline: Deadline) -> Model | Oracle:
        deadline.check()
        if self._run is not None:
            # A run that was too slow to stop is still reading the model.
            self._run.wait(deadline)
        if self._model is None:
            flat = self.flattened(deadline)
            if self._stand_in is None and is_too_wide(flat):
                self._stand_in = create_oracle(
                    self.network, "sat" if self._seed is None else f"sat:seed={self._seed}"
                )
                self.answered_by |= self._stand_in.answered_by
            if self._stand_in is not None:
                self._stand_in.prepare(deadline)
                return self._stand_in
            self._model = Model(flat)
        for _ in self._model.steps:
            deadline.check()
        return self._model

    def _search(self, model: Model, query: Query) -> Answer:
        from ortools.sat.python import cp_model

        effort = 1 << 62 if query.effort is None else max(query.effort, 1)
        while effort > 0:
            lap, place = divmod(self._turn, len(_STRATEGIES))
            strategy = (self._favourite + place) % len(_STRATEGIES)
            limits = f" max_deterministic_time:{_FIRST_BUDGET * 4.0**lap} max_number_of_conflicts:{effort}"
            response = self._solve(model, _STRATEGIES[strategy] + limits, query.deadline)
            if response.status != cp_model.UNKNOWN:
                self._favourite, self._turn = strategy, 0
                return Answer.refuted() if response.status == cp_model.INFEASIBLE else model.answer(response)
            query.deadline.check()
            effort -= response.num_conflicts
            self._turn += effort > 0
        return Answer.unknown()

    def _solve(self, model: Model, settings: str, deadline: Deadline) -> CpSolverResponse:
        from ortools.sat.python import cp_model
        from ortools.sat.python.cp_model_helper import SolveWrapper

        deadline.check()
        parameters, solver = cp_model.SatParameters(), SolveWrapper()
        parameters.parse_text_format(_ALWAYS + settings)
        parameters.merge_text_format(self._own_settings)
        solver.set_parameters(parameters)
        self._run = BackgroundSolve(partial(solver.solve, model.proto), solver.stop_search)
        response = self._run.result(deadline)
        self._decisions += response.num_branches
        self._conflicts += response.num_conflicts
        if response.status == cp_model.MODEL_INVALID:
            raise ModelError(
                f"CP-SAT refuses this network: {response.solution_info[:200]}. Try another oracle."
            )
        return response
