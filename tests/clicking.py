"""Random networks of several components, and random sessions on them that are checked against brute force."""

import random
from functools import cache

import pytest

import viadom
from tests.brute_force import all_solutions, values_in
from tests.formats.reading import read
from viadom import Configurator, Decision, ImpossibleDecision, Variable


def mixed_components(seed):
    """Propagation leaves dead ends in them. Some depend on a switch, which joins them while it is open."""
    rng = random.Random(seed)
    switch = Variable("switch", (0, 1))
    variables, constraints = [switch], []
    for group in range(3):
        a, b, c = members = [Variable(f"{name}{group}", range(rng.choice([2, 3, 3]))) for name in "abc"]
        variables += members
        for x, y in ((a, b), (b, c), (a, c)):
            shift = rng.randrange(3)
            pairs = [(value, (value + shift) % 3) for value in range(3)]
            constraints.append(rng.choice([x != y, viadom.table([x, y], pairs, forbidden=True)]))
        guarded = (switch == rng.randrange(2)) | (a != rng.randrange(2))
        constraints.append(rng.choice([a + b + c <= 3, a + c >= b, guarded, guarded]))
    return viadom.Network(rng.sample(variables, len(variables)), constraints)


def clause_components(seed):
    """Read from DIMACS. A few clauses bridge the components until they are satisfied. Literals may repeat."""
    rng = random.Random(seed)
    numbers = rng.sample(range(1, 13), 12)
    groups = [numbers[start : start + 4] for start in (0, 4, 8)]
    scopes = [
        rng.sample(group, rng.choice([2, 3, 3, 3])) for group in groups for _ in range(rng.randint(4, 8))
    ]
    scopes += [rng.choices(numbers, k=rng.randint(2, 4)) for _ in range(rng.randint(0, 3))]
    lines = [" ".join(str(rng.choice([x, -x])) for x in scope) + " 0\n" for scope in scopes]
    return read(f"p cnf 12 {len(lines)}\n{''.join(lines)}")


@cache
def _solutions_of(draw, seed):
    return all_solutions(draw(seed))


def satisfiable(draw, seeds):
    """Many tests share the brute force. Each gets a new network, of which nothing has been worked out."""
    for seed in seeds:
        if solutions := _solutions_of(draw, seed):
            yield draw(seed), [dict(each) for each in solutions], random.Random(seed)


class Choice:
    """A decision, with the values that it allows."""

    def __init__(self, network, rng, variable):
        self.variable, value = variable, rng.choice(domain := network.domains[variable])
        if rng.random() < 0.6:
            self.decision, self.allowed = Decision.assign(variable, value), {value}
        else:
            self.decision, self.allowed = Decision.exclude(variable, value), set(domain) - {value}


def obeying(solutions, choices):
    for choice in choices:
        solutions = [each for each in solutions if each[choice.variable] in choice.allowed]
    return solutions


def click_at_random(network, solutions, rng, oracle, clicks=12):
    car, choices = Configurator(network, oracle=oracle), []
    assert dict(car.domains) == values_in(solutions, network)
    for _ in range(clicks):
        choice = Choice(network, rng, rng.choice(network.variables))
        if any(each.variable == choice.variable for each in choices):
            choices = [each for each in choices if each.variable != choice.variable]
            car.retract(choice.variable)
        elif obeying(solutions, [*choices, choice]):
            choices.append(choice)
            car.decide(choice.decision)
        else:
            with pytest.raises(ImpossibleDecision):
                car.decide(choice.decision)
        assert dict(car.domains) == values_in(obeying(solutions, choices), network), car.decisions
        assert car.undecided.size == 0
