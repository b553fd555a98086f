"""Small seeded networks on which the levels of consistency differ."""

import random
from collections.abc import Iterator
from itertools import combinations, product

from viadom.models.builders.basic import table
from viadom.models.network import Network
from viadom.testing._random_networks import small_network


def telling_network(seed: int) -> Network:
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
