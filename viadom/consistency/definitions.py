"""The levels of Verfaillie, Martinez and Bessière (1999), each written as its definition."""

from collections.abc import Iterator
from itertools import combinations

from viadom.consistency.checks import Check, Level, with_traits
from viadom.errors import InputError
from viadom.models.network import Network


@with_traits(is_gac=True)
def ac(network: Network) -> Iterator[Check]:
    """Generalised arc consistency (Mackworth, 1977)."""
    for constraint in network.constraints:
        yield Check(network.subinstance([constraint]), constraint.scope)


def kic(k: int) -> Level:
    """k-inverse consistency (Freuder and Elfe, 1996): each value extends to any k - 1 other variables."""
    require_size(k)

    def level(network: Network) -> Iterator[Check]:
        for variables in combinations(network.variables, min(k, len(network.variables))):
            yield Check(network.induced(variables), variables)

    return named(level, f"kic:{k}")


def nic(network: Network) -> Iterator[Check]:
    """Neighbourhood inverse consistency (Freuder and Elfe, 1996)."""
    for variable in network.variables:
        yield Check(network.induced({variable, *network.graph[variable]}), [variable])


def knic(k: int) -> Level:
    """NIC on the variables whose neighbourhood, themselves included, has at most k members."""
    require_size(k)

    def level(network: Network) -> Iterator[Check]:
        for variable in network.variables:
            if len(neighbourhood := {variable, *network.graph[variable]}) <= k:
                yield Check(network.induced(neighbourhood), [variable])

    return named(level, f"knic:{k}")


def lnic(k: int) -> Level:
    """k-length neighbourhood inverse consistency: the variables within distance k."""
    require_size(k)

    def level(network: Network) -> Iterator[Check]:
        from networkx import single_source_shortest_path_length as distances

        for variable in network.variables:
            yield Check(network.induced(distances(network.graph, variable, cutoff=k)), [variable])

    return named(level, f"lnic:{k}")


@with_traits(is_global=True, algorithms=("generic", "gic1", "gic2", "gic3", "gic4"))
def gic(network: Network) -> Iterator[Check]:
    """Global inverse consistency: each value is in a solution."""
    yield Check(network, network.variables)


def named(level: Level, name: str) -> Level:
    level.__name__ = name
    return level


def require_size(k: int) -> None:
    if not isinstance(k, int) or k < 1:
        raise InputError(f"The size of a level is a whole number, 1 or more, not {k!r}.")


#: Path inverse consistency.
pic = named(kic(3), "pic")
