"""Seeded networks on which the levels of consistency differ."""

import math
import random
from collections.abc import Iterator
from itertools import combinations, product

from viadom.models.builders.basic import table
from viadom.models.constraints import Constraint
from viadom.models.network import Network
from viadom.testing._random_networks import small_network


def trial_network(seed: int) -> Network:
    """One of those that `check_level` draws. Every other one is a `telling_network`."""
    if seed % 2 == 0:
        return _on_integers(seed // 2)
    families = [_circuit, _near_the_threshold, _unsupported, _circuit, _near_the_threshold]
    return families[seed // 2 % len(families)](random.Random(seed))


def _on_integers(seed: int) -> Network:
    """A level may compare values, as one on bounds does. So a network with words is drawn again, in its family."""
    network = telling_network(seed)
    while any(isinstance(value, str) for values in network.domains.values() for value in values):
        seed += 1_000_000
        network = telling_network(seed)
    return network


def _circuit(rng: random.Random) -> Network:
    """Each variable is a function of two earlier ones. Propagation runs forwards far better than backwards.

    So y = b can remove x = a while x = a leaves y = b, which is where levels beyond SAC gain on it.
    """
    size = rng.choice([3, 3, 4])
    domains = {f"x{number}": _with_holes(rng, size) for number in range(rng.randint(7, 10))}
    names = list(domains)
    tables = []
    for place, output in enumerate(names[1:], 1):
        inputs = rng.sample(names[:place], min(place, 2))
        rows = [(*row, rng.choice(domains[output])) for row in product(*map(domains.__getitem__, inputs))]
        tables.append(table([*inputs, output], rows))
    return Network(domains, tables)


def _near_the_threshold(rng: random.Random) -> Network:
    """Larger random tables with few solutions. Just before the phase transition, the strong levels differ most."""
    count, size, arity, constraints, solutions = rng.choice(
        [(8, 5, 2, 28, 50), (8, 6, 2, 28, 100), (7, 7, 2, 21, 100), (12, 4, 2, 40, 150), (8, 3, 3, 12, 10)]
    )
    domains = {f"x{number}": _with_holes(rng, size) for number in range(count)}
    scopes = rng.sample(list(combinations(domains, arity)), constraints)
    share = (solutions / size**count) ** (1 / constraints)
    return Network(domains, [_random_table(rng, scope, domains, share) for scope in scopes])


def _unsupported(rng: random.Random) -> Network:
    """A few tight tables on ordered domains, whose inner values may have no support. Bounds do not see that."""
    domains = {f"x{number}": _with_holes(rng, rng.randint(3, 6)) for number in range(rng.randint(3, 5))}
    scopes = rng.sample(list(combinations(domains, 2)), rng.randint(2, len(domains)))
    return Network(domains, [_random_table(rng, scope, domains, 0.35) for scope in scopes])


def _with_holes(rng: random.Random, size: int) -> list[int]:
    return sorted(rng.sample(range(size + 2), size))


def _random_table(
    rng: random.Random, scope: tuple[str, ...], domains: dict[str, list[int]], share: float
) -> Constraint:
    rows = list(product(*map(domains.__getitem__, scope)))
    count = math.floor(share * len(rows) + rng.random())
    return table(scope, sorted(rng.sample(rows, count)))


def telling_network(seed: int) -> Network:
    """One that is small enough for brute force."""
    if seed % 10 == 9:
        return small_network(seed, variables=(3, 5), largest_domain=3)
    return {5: _overlapping, 6: _parities, 7: _colouring, 8: _colouring}.get(seed % 10, _sparse_tables)(
        random.Random(seed)
    )


def _colouring(rng: random.Random) -> Network:
    """Three colours. One assignment propagates little, so that the singleton levels fall short."""
    names = [f"x{number}" for number in range(rng.randint(5, 8))]
    edges = rng.sample(list(combinations(names, 2)), 2 * len(names) - rng.randint(0, 2))
    alike = [(colour, colour) for colour in range(3)]
    return Network(dict.fromkeys(names, range(3)), [table(edge, alike, forbidden=True) for edge in edges])


def _parities(rng: random.Random) -> Network:
    """Each variable is in two parity constraints, so only all of them together can conflict (Tseitin, 1968)."""
    names = [f"x{number}" for number in range(rng.choice([6, 9]))]
    places = names + rng.sample(names, len(names))
    rows = [[row for row in product(range(2), repeat=3) if sum(row) % 2 == parity] for parity in range(2)]
    tables = [table(places[start : start + 3], rng.choice(rows)) for start in range(0, len(places), 3)]
    return Network(dict.fromkeys(names, range(2)), tables)


def _overlapping(rng: random.Random) -> Network:
    """Ternary tables that share two variables, where removing a tuple leads further than removing a value."""
    names = [f"x{number}" for number in range(5)]
    scopes = rng.sample(list(combinations(names, 3)), rng.randint(4, 5))
    tables = [table(scope, sorted(_rows(rng, 3, 3, 0.4))) for scope in scopes]
    return Network(dict.fromkeys(names, range(3)), tables)


def _sparse_tables(rng: random.Random) -> Network:
    """Each value has few supports but not none, which is where the weaker levels differ."""
    size, arities = rng.choice(
        [(2, (2, 3)), (2, (3,)), (3, (2,)), (3, (2,)), (3, (2,)), (3, (2, 2, 3)), (4, (2,))]
    )
    names = [f"x{number}" for number in range(rng.randint(4, 7 if size < 4 else 6))]
    scopes = [scope for arity in dict.fromkeys(arities) for scope in combinations(names, arity)]
    weights = [arities.count(len(scope)) / len(scope) ** 3 for scope in scopes]
    chosen = dict.fromkeys(
        rng.choices(scopes, weights, k=rng.randint(len(names), (2 if size == 2 else 4) * len(names)))
    )
    # So many rows that about one solution is to be expected.
    share = (rng.uniform(0.3, 8) / size ** len(names)) ** (1 / len(chosen))
    return Network(
        dict.fromkeys(names, range(size)),
        [table(scope, sorted(_rows(rng, size, len(scope), share))) for scope in chosen],
    )


def _rows(rng: random.Random, size: int, arity: int, share: float) -> Iterator[tuple[int, ...]]:
    """One support for each value, and then more."""
    rows = set(zip(*(rng.sample(range(size), size) for _ in range(arity))))
    others = [row for row in product(range(size), repeat=arity) if row not in rows]
    yield from rows
    yield from rng.sample(others, min(max(int(share * size**arity + rng.random()) - size, 0), len(others)))
