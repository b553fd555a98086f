"""Several customers who click at random on copies of one configurator, and what they must be offered."""

from functools import cache

import numpy as np

from tests.brute_force import all_solutions
from viadom import Decision, ImpossibleDecision
from viadom.consistency.gic import GIC2
from viadom.consistency.run import Pruning, Run, WipeOut
from viadom.models.decisions import budget_among, narrowed, posted
from viadom.models.evaluation import satisfies
from viadom.models.prices import within_budget
from viadom.oracles.registry import create_oracle


class BruteForce:
    """The domains under some decisions, from the list of all solutions. They are `None` if there is no solution."""

    def __init__(self, network):
        self.network = network
        self.solutions = all_solutions(network)
        self._columns = {
            name: np.array([domain.index(each[name]) for each in self.solutions], int)
            for name, domain in network.domains.items()
        }
        self._obeying = cache(self._obeying)

    def __call__(self, decisions):
        rows = np.ones(len(self.solutions), bool)
        for decision in decisions:
            rows &= self._obeying(decision)
        if not rows.any():
            return None
        return {
            name: tuple(domain[place] for place in np.unique(self._columns[name][rows]))
            for name, domain in self.network.domains.items()
        }

    def _obeying(self, decision):
        return np.array([self._obeys(each, decision) for each in self.solutions], bool)

    def _obeys(self, solution, decision):
        if decision.kind == "budget":
            return self.network.prices.price_of(solution) <= decision.amount
        if decision.kind == "post":
            return satisfies(solution, decision.constraint)
        return (solution[decision.variable] in decision.values) != (decision.kind == "exclude")


class PlainClosure:
    """The same for a large model, by GIC2: one query at a time, from the declared domains, with no stored solution.

    A budget is a constraint, so no diagram is used either.
    """

    def __init__(self, network, oracle="sat"):
        self.network, self._name = network, oracle
        self._oracle = cache(self._oracle)

    def __call__(self, decisions):
        index = self.network.index
        oracle = self._oracle(posted(decisions), budget_among(decisions))
        pruning = Pruning(narrowed(index, index.mask(), decisions))
        try:
            GIC2(oracle, oracle.shared_propagator()).enforce(pruning, Run())
        except WipeOut:
            return None
        assert pruning.is_finished
        return {name: index.values(name, pruning.domains) for name in index.variables}

    def _oracle(self, constraints, budget):
        network = self.network
        limits = [] if budget is None else [within_budget(network.prices, network.domains, budget)]
        return create_oracle(network.with_constraints([*constraints, *limits]), self._name)


class Crowd:
    """`extras` are the posts and budgets that a customer may choose."""

    def __init__(self, original, truth, rng, extras=()):
        self.original, self.truth, self.rng, self.extras = original, truth, rng, list(extras)
        self.customers = [original.copy()]

    def click(self):
        """One step of one customer, who is returned."""
        rng = self.rng
        if rng.random() < 0.15:
            self.customers.append(rng.choice([self.original, *self.customers]).copy())
        customer, draw = rng.choice(self.customers), rng.random()
        if draw < 0.15 and customer.decisions:
            customer.retract(rng.choice(customer.decisions))
        elif draw < 0.25 and self.extras:
            self._try(customer, [rng.choice(self.extras)])
        elif draw < 0.35:
            extra = [rng.choice(self.extras)] if self.extras and rng.random() < 0.3 else []
            self._try(customer, [*self._offers(customer, 1), *extra, *self._offers(customer, 1)])
        else:
            # What is offered must be accepted.
            for decision in self._offers(customer, 1):
                customer.decide(decision)
        return customer

    def check(self, customer):
        assert dict(customer.domains) == self.truth(customer.decisions), customer.decisions
        assert not customer.undecided

    def check_history(self, customer):
        decisions = customer.decisions
        for count, stage in enumerate(customer.stages):
            assert dict(stage) == self.truth(decisions[:count]), (decisions, count)
        for name, values in customer.alternatives().items():
            others = [each for each in decisions if (each.kind, each.variable) != ("assign", name)]
            assert values == self.truth(others)[name], (decisions, name)

    def _offers(self, customer, count):
        index, domains = customer.network.index, customer.domains
        sizes = index.sizes(customer._trace.domains)
        names = [index.variables[number] for number in np.flatnonzero(sizes > 1)]
        kinds = [Decision.assign, Decision.assign, Decision.exclude]
        chosen = self.rng.sample(names, min(count, len(names)))
        return [self.rng.choice(kinds)(name, self.rng.choice(domains[name])) for name in chosen]

    def _try(self, customer, new):
        """Together they may be impossible."""
        replaced = {(each.kind, each.variable) for each in new if each.kind in ("assign", "budget")}
        kept = [each for each in customer.decisions if (each.kind, each.variable) not in replaced]
        wanted = list(dict.fromkeys([*kept, *dict(zip(map(_role, new), new)).values()]))
        try:
            customer.set_decisions(wanted)
        except ImpossibleDecision:
            assert self.truth(wanted) is None, wanted


def _role(decision):
    return decision.variable if decision.kind == "assign" else decision
