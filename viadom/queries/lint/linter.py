"""The checks of `viadom.lint`, one after another."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from viadom.consistency.closure import Closure, Status
from viadom.consistency.run import Progress, Run
from viadom.errors import Undecided, shortened, unknown_name
from viadom.models.constraints import Clause
from viadom.models.features import features_in
from viadom.models.network import Assignment, Network, provenance_of, starting_domains
from viadom.models.values import Value
from viadom.oracles.registry import OracleSpec, create_oracle
from viadom.queries.conflict import Shrinking, is_refuted
from viadom.queries.enforce import enforce
from viadom.queries.lint.findings import Finding, Findings
from viadom.queries.lint.lookalikes import near_duplicates
from viadom.queries.lint.reasons import Refutation
from viadom.queries.lint.redundancy import removable, settle
from viadom.runtime.deadline import OutOfTime, TimeLimit

#: A large feature model has these by the thousand. Their reasons would take far longer than all else.
_PLENTIFUL, _MOST_EXPLAINED = ("fixed", "redundant"), 20

_Pair = tuple[str, Value]


def lint(
    network: Network,
    *,
    ignore: str | Iterable[str] = (),
    all_reasons: bool = False,
    oracle: OracleSpec = "auto",
    timeout: TimeLimit = None,
    progress: Callable[[Progress], None] | None = None,
) -> Findings:
    """Dead values, fixed variables, false-optional features, redundant constraints, spellings and defaults.

    Also what the reader of a catalogue has assumed, where that may change the products or their prices.

    The kinds in `ignore` are not looked for. Of the fixed and the redundant, only the first 20 get a reason, unless
    `all_reasons`. After the `timeout` or Ctrl-C, the result has what was proved, and `undecided` says what was not.
    """
    starting_domains(network)
    ignored = [ignore] if isinstance(ignore, str) else list(ignore)
    for kind in ignored:
        if kind not in Finding.KINDS:
            raise unknown_name("kind", kind, Finding.KINDS)
    linter = _Linter(network, set(Finding.KINDS).difference(ignored), all_reasons, oracle, timeout, progress)
    with suppress(OutOfTime, KeyboardInterrupt):
        linter.check()
    return linter.result()


class _Linter:
    """What it has noted is true wherever it is stopped."""

    def __init__(
        self,
        network: Network,
        kinds: set[str],
        all_reasons: bool,
        oracle: OracleSpec,
        timeout: TimeLimit,
        progress: Callable[[Progress], None] | None,
    ) -> None:
        self._run, self._progress = Run(timeout, progress), progress
        self._network, self._kinds, self._all_reasons = network, kinds, all_reasons
        self._spec, self._oracle = oracle, create_oracle(network, oracle)
        self._features = _features(network)
        self._optional = _optional_features(network) if "false-optional" in kinds else {}
        self._removable = removable(network) if "redundant" in kinds else []
        self._defaults = [(each.name, each.default) for each in network.options if each.default is not None]
        self._findings: list[Finding] = []
        #: What proves each finding, by its place.
        self._refutations: dict[int, Refutation] = {}
        self._undecided = {
            "dead": len(network.index) - len(self._features),
            "fixed": len(network.variables),
            "false-optional": len(self._optional),
            "redundant": len(self._removable),
            "spelling": len(network.variables),
            "default": len(self._defaults),
        }

    def result(self) -> Findings:
        findings = sorted(self._findings, key=self._order)
        left = {kind: count for kind, count in self._undecided.items() if count and kind in self._kinds}
        if unexplained := len(self._awaiting_reasons()):
            left["reasons"] = unexplained
        return Findings(tuple(findings), left)

    def _order(self, finding: Finding) -> tuple[int, list[int]]:
        position = self._network.positions([finding.constraint]) if finding.constraint else []
        return Finding.KINDS.index(finding.kind), position

    def check(self) -> None:
        if "assumed" in self._kinds:
            for place, text in provenance_of(self._network).assumptions:
                self._findings.append(
                    Finding("assumed", f"{place}: {text.removesuffix('.')}", because=(), place=place)
                )
        if "spelling" in self._kinds:
            self._check_spelling()
        if self._kinds <= {"spelling", "assumed"}:
            return
        self._run.prepare(self._oracle)
        # The findings rest on exact domains, of the variables that MiniZinc has introduced too.
        every = self._network.variables or None
        closure = enforce(
            self._network, oracle=self._spec, timeout=self._run.deadline, progress=self._progress, only=every
        )
        if closure.status is Status.INCONSISTENT:
            # Every other finding would follow from this one, so it cannot be ignored.
            self._undecided.clear()
            self._note(Finding("dead", "No product is possible at all"), {})
            self._explain()
            return
        # With no solution in hand, "always" might mean "never".
        is_satisfiable = closure.domains.size > closure.undecided.size or closure.status is Status.CONSISTENT
        self._check_values(closure, is_satisfiable)
        if closure.stopped_by == "interrupt" or not is_satisfiable:
            return
        if "default" in self._kinds:
            self._check_defaults(closure)
        self._check_optional_features(closure)
        self._explain()
        self._check_constraints()
        self._explain()

    def _note(self, finding: Finding, refuted: Assignment | Refutation | None) -> None:
        if isinstance(refuted, Mapping):
            refuted = Refutation(self._oracle, self._network.constraints, refuted)
        self._findings.append(finding)
        if refuted:
            self._refutations[len(self._findings) - 1] = refuted

    def _awaiting_reasons(self) -> list[int]:
        wanted, seen = list[int](), Counter[str]()
        for at in sorted(self._refutations, key=lambda at: self._order(self._findings[at])):
            seen[kind := self._findings[at].kind] += 1
            if self._all_reasons or kind not in _PLENTIFUL or seen[kind] <= _MOST_EXPLAINED:
                wanted.append(at)
        return [at for at in wanted if self._findings[at].because is None]

    def _explain(self) -> None:
        wanted = self._awaiting_reasons()
        for done, at in enumerate(wanted):
            self._report("reasons", done, len(wanted))
            reason = self._refutations[at].reason(self._run)
            if reason.is_minimal:
                places = tuple(map(self._network.place_of, reason.constraints or ()))
                self._findings[at] = replace(self._findings[at], because=reason.constraints, places=places)

    def _report(self, unit: str, done: int, total: int) -> None:
        if self._run.wants_progress:
            self._run.report(unit, done, total)

    def _check_spelling(self) -> None:
        domains = self._network.domains
        words = [name for name in domains if sum(map(str.isalpha, name)) > 2]
        # Features are many, and declared one by one, so a name that is one letter from another is no slip.
        for name, twin in near_duplicates(words, typos=not self._features):
            message = f"The names {twin!r} and {name!r} are nearly the same"
            self._findings.append(Finding("spelling", message, name, resembles=twin, because=()))
        for name, domain in domains.items():
            if str in map(type, domain):
                for value, other in near_duplicates(domain, typos=True):
                    message = f"{name} has both {other!r} and {value!r}, which are nearly the same"
                    self._findings.append(
                        Finding("spelling", message, name, value, resembles=other, because=())
                    )
        self._undecided["spelling"] = 0

    def _check_values(self, closure: Closure, is_satisfiable: bool) -> None:
        """A feature that is never chosen is only dead, and one that is always chosen is only fixed."""
        removed, undecided = dict(closure.removed), dict(closure.undecided)
        for name, gone in removed.items():
            left, is_feature = closure.domains[name], name in self._features
            for value in gone if "dead" in self._kinds else ():
                if value == 1 or not is_feature:
                    subject = name if is_feature else f"{name} = {value}"
                    self._note(Finding("dead", f"No product has {subject}", name, value), {name: value})
            if "fixed" in self._kinds and is_satisfiable and len(left) == 1 and (left[0] or not is_feature):
                subject = name if is_feature else f"{name} = {left[0]}"
                self._note(Finding("fixed", f"Every product has {subject}", name, left[0]), {name: gone})
        self._undecided["dead"] = sum(
            value == 1 or name not in self._features for name, values in undecided.items() for value in values
        )
        if is_satisfiable:
            proved = (len(closure.domains[name]) - len(values) for name, values in undecided.items())
            self._undecided["fixed"] = sum(count < 2 for count in proved)

    def _check_defaults(self, closure: Closure) -> None:
        """Each dead default, and then sets of defaults that conflict, until those that are left go together."""

        def test(pairs: list[_Pair]) -> list[_Pair] | None:
            domains = starting_domains(self._network, dict(pairs))
            return pairs if is_refuted(lambda: self._run.ask(self._oracle, domains)) else None

        left = list(self._defaults)
        with suppress(Undecided):
            while test(left):
                dead = [[(name, value)] for name, value in left if value not in closure.domains[name]]
                conflict = tuple(dead[0]) if dead else Shrinking(left, test).items
                listed = " with ".join(f"{name} = {value}" for name, value in conflict)
                message = f"No product has the default{'s' * (len(conflict) > 1)} {listed}"
                self._note(Finding("default", message, *conflict[-1], defaults=conflict), dict(conflict))
                left.remove(conflict[-1])
                self._undecided["default"] -= 1
            self._undecided["default"] = 0

    def _check_optional_features(self, closure: Closure) -> None:
        """Each solution clears all the features that it leaves out of a parent that it has."""
        index, names = self._network.index, list(self._optional)
        absent = np.array([index.of(name, 0) for name in names], np.int64)
        parents = np.array([index.of(self._optional[name], 1) for name in names], np.int64)
        possible, unproved = closure.domains.mask, closure.undecided.mask
        pending = possible[parents]
        for at, name in enumerate(names):
            self._undecided["false-optional"] = int(np.count_nonzero(pending))
            if not pending[at] or unproved[parents[at]]:
                continue
            self._report("features", at, len(names))
            prefer = np.zeros_like(possible)
            prefer[absent[pending]] = prefer[parents[pending]] = True
            answer = self._run.ask(self._oracle, index.assume(possible, parents[at]), int(absent[at]), prefer)
            if answer.is_refuted:
                parent, pending[at] = self._optional[name], False
                message = f"{name} looks optional, but every product with {parent} has it"
                self._note(Finding("false-optional", message, name, 1), {parent: 1, name: 0})
            elif answer.solution is not None:
                taken = np.zeros_like(possible)
                taken[answer.solution] = True
                pending &= ~(taken[absent] & taken[parents])
        self._undecided["false-optional"] = int(np.count_nonzero(pending))

    def _check_constraints(self) -> None:
        total = len(self._removable)
        for constraint, is_redundant, refutation in settle(
            self._removable, self._oracle, self._spec, self._run
        ):
            if is_redundant:
                message = f'"{shortened(str(constraint))}" rules out nothing new'
                place = self._network.place_of(constraint)
                self._note(Finding("redundant", message, constraint=constraint, place=place), refutation)
            self._undecided["redundant"] -= 1
            self._report("constraints", total - self._undecided["redundant"], total)


def _features(network: Network) -> set[str]:
    """Those of its tree or, in a model of clauses on 0/1 variables as DIMACS has, all its variables."""
    if network.features:
        return {each.name for each in features_in(network.features)}
    is_boolean = not network.options and set(network.domains.values()) == {(0, 1)}
    is_cnf = is_boolean and all(isinstance(each, Clause) for each in network.constraints)
    return set(network.variables) if is_cnf else set()


def _optional_features(network: Network) -> dict[str, str]:
    """The parent of each feature that the tree lets it go without. Tightening may have left either a single value."""
    return {
        child.name: parent.name
        for parent in (features_in(network.features) if network.features else ())
        for group in parent.groups
        if group.kind == "optional" or (group.kind != "mandatory" and len(group.features) > 1)
        for child in group.features
        if 0 in network.domains[child.name] and 1 in network.domains[parent.name]
    }
