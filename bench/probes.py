"""What a level pays for probing from Python, beside the kernel of SAC; and what checking a level takes."""

from collections.abc import Iterator

import viadom
from bench.harness import Suite, Table, check, side_by_side, timed
from viadom import Domains, Network
from viadom.levels import Probe, Removal
from viadom.testing import check_level


def probes(suite: Suite) -> Iterator[Table]:
    levels = {
        "one pass": _one_pass,
        "a user's sac": _users_sac,
        "poac": "poac",
        "bisac": "bisac",
        "sdc": "sdc",
    }
    table = Table(
        "Levels that probe",
        'Seconds for sac, and the time of the others as a multiple of that. "One pass" probes each value once.',
        ["instance", "values", "sac", *levels],
    )
    networks = suite.named("xcsp3/Langford-3-10.*", "renault/medium.xml*", "renault/big.xml*")
    networks["queens-12"] = viadom.generators.queens(12)
    for name, network in networks.items():
        variants = [{"level": level} for level in ("sac", *levels.values())]
        sac, *others = side_by_side(network, suite.repeats, variants)
        _, users_sac, *stronger = (timing.closure.domains for timing in others)
        check(users_sac == sac.closure.domains, f"a user's sac on {name}")
        for domains in stronger:
            check(not (domains.mask > sac.closure.domains.mask).any(), f"a level beyond sac on {name}")
        ratios = [timing.seconds / sac.seconds for timing in others]
        table.rows.append([name, len(network.index), sac.seconds, *ratios])
    yield table
    if suite.is_full:
        yield _checking()


def _checking() -> Table:
    table = Table("check_level with its defaults", "", ["level", "against", "found", "seconds"])
    for level, other, kind in [("poac", "sac", "stronger"), (_bounds_sac, "ac", "incomparable")]:
        seconds, report = timed(check_level, level)
        check(report.standings[other].kind == kind, f"{report.name} against {other}")
        table.rows.append([report.name, other, kind, seconds])
    return table


def _one_pass(network: Network, domains: Domains, probe: Probe) -> list[Removal]:
    for variable in network.variables:
        for value in domains[variable]:
            probe({variable: value})
    return []


def _users_sac(network: Network, domains: Domains, probe: Probe) -> Iterator[Removal]:
    for variable in network.variables:
        for value in domains[variable]:
            if probe({variable: value}) is None:
                yield Removal(variable, value)


def _bounds_sac(network: Network, domains: Domains, probe: Probe) -> Iterator[Removal]:
    for variable in network.variables:
        for bound in (min(domains[variable]), max(domains[variable])):
            if probe({variable: bound}) is None:
                yield Removal(variable, bound)
