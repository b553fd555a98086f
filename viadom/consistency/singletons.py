"""Levels that go beyond SAC, each written as its definition. AC(y = b) is what `probe({y: b})` gives."""

from collections.abc import Iterator

from viadom.consistency.checks import Probe, Removal
from viadom.consistency.value_pairs import ValuePairs, values_in_none, values_of
from viadom.models.index import Domains
from viadom.models.network import Network


def poac(network: Network, domains: Domains, probe: Probe) -> Iterator[Removal]:
    """Partition-one arc consistency (Bennaceur and Affane, 2001): each y has a value b with (x, a) in AC(y = b)."""
    for y in network.variables:
        closures = (probe({y: b}) for b in domains[y])
        for x, a in values_in_none(closures, network, domains):
            yield Removal(x, a)


def bisac(network: Network, domains: Domains, probe: Probe) -> Iterator[Removal]:
    """Bidirectional SAC (Bessiere and Debruyne, 2008): the values b with (x, a) in AC(y = b) pass GAC together."""
    backwards = ValuePairs(network, domains)
    for y, b in values_of(network, domains):
        backwards.drop_from_those_outside(y, b, probe({y: b}))
    for x, a in values_of(network, domains):
        if probe(backwards.partners(x, a)) is None:
            yield Removal(x, a)


def sdc(network: Network, domains: Domains, probe: Probe) -> Iterator[Removal]:
    """Strong dual consistency (Lecoutre, Cardon and Vion, 2007), which on binary networks is strong path consistency.

    Each pair (x = a, y = b) with b outside AC(x = a) is forbidden, and AC then includes those pairs, to a fixpoint.
    """
    allowed = ValuePairs(network, domains)
    has_changed = True
    while has_changed:
        has_changed = False
        for x, a in allowed.values():
            closure = _closure_with(allowed, probe, allowed.partners(x, a))
            has_changed |= allowed.forbid_outside(x, a, closure)
            if closure is None:
                yield Removal(x, a)


def _closure_with(allowed: ValuePairs, probe: Probe, domains: Domains) -> Domains | None:
    """GAC on the network and AC on the `allowed` pairs, in turn, until neither removes a value."""
    while (closure := probe(domains)) is not None:
        domains = allowed.supported(closure)
        if domains.size == closure.size:
            return closure
    return None
