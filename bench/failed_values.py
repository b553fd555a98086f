"""The experiments of Lecoutre and Roussel (2009), and what failed values do for GIC."""

from collections.abc import Iterator

import networkx

import viadom
from bench.harness import Suite, Table, check, side_by_side
from viadom import Network, generators

USES = ["none", "fvc", "afvc"]


def _with_values_below(networks: dict[str, Network], bound: int, prefix: str) -> dict[str, Network]:
    """These files state an optimisation. A bound on its variables makes them decision problems, as in the paper."""

    def bounded(network: Network) -> Network:
        domains = {
            x: [a for a in values if a < bound or not x.startswith(prefix)]
            for x, values in network.domains.items()
        }
        return Network(domains, network.constraints)

    return {f"{name}, below {bound}": bounded(network) for name, network in networks.items()}


def _binary(suite: Suite) -> dict[str, Network]:
    open_shop = suite.named("xcsp3/Taillard-os*")
    return {
        **_with_values_below(suite.named("xcsp3/GraphColoring-1-fullins-3*"), 3, "x"),
        "mycielski-5, 4 colours": generators.graph_colouring(networkx.mycielski_graph(5), 4),
        **suite.named("xcsp3/composed*"),
        **_with_values_below(open_shop, 160, "e"),
        **_with_values_below(open_shop, 194, "e"),
        **_with_values_below(suite.named("xcsp3/QueenAttacking-05*", "xcsp3/QueenAttacking-06*"), 1, "b"),
        "random tables": generators.random_tables(
            *((40, 8, 300) if suite.is_full else (20, 5, 80)), 2, 0.24, seed=0
        ),
    }


def _non_binary(suite: Suite) -> dict[str, Network]:
    holes = {
        f"hole-{count:02}": generators.pigeonhole(count) for count in ((8, 9) if suite.is_full else (6,))
    }
    return holes | suite.named("xcsp3/aim*", "xcsp3/RenaultMod*")


def failed_values(suite: Suite) -> Iterator[Table]:
    cap = 2 * suite.cap
    for title, networks, uses in [
        ("Failed values on mostly binary instances (2009, Table 1)", _binary(suite), USES),
        ("Failed values on non-binary instances (2009, Table 2)", _non_binary(suite), USES[:2]),
    ]:
        columns = [f"{use}, {unit}" for unit in ("nodes", "s") for use in uses]
        table = Table(
            title,
            f"One solution under dom/ddeg. A dash is over {cap:g} s.",
            ["instance", *columns],
            plotted=columns[: len(uses)],
        )
        for name, network in networks.items():
            outcomes = [viadom.solve(network, oracle=f"mac:dom/ddeg,{use}", timeout=cap) for use in uses]
            finished = [each if each.status != "unknown" else None for each in outcomes]
            check(len({each.status for each in finished if each}) <= 1, f"failed values on {name}")
            check(
                not any(network.violated_by(each.solution) for each in outcomes if each.solution),
                f"a solution of {name}",
            )
            table.rows.append(
                [
                    name,
                    *(each and each.stats.nodes for each in finished),
                    *(each and each.stats.search_seconds for each in finished),
                ]
            )
        yield table


def switches(suite: Suite) -> Iterator[Table]:
    """The defaults of `mac` are set from this table."""
    specs = [
        "none",
        "fvc",
        "afvc",
        "no-repair",
        "no-steering",
        "no-nogoods",
        "no-matrices",
        "no-focus",
        "no-sweep",
        "no-flips",
    ]
    table = Table(
        "The switches of mac",
        f"Seconds to establish GIC. A dash is over {suite.cap:g} s.",
        ["instance", *specs],
        plotted=specs,
    )
    networks = dict(list(suite.catalogues().items())[-1:] + list(suite.feature_models().items())[:3])
    networks |= suite.crosswords() | suite.puzzles() | dict(list(_binary(suite).items())[:2])
    networks |= suite.hard_cores() | suite.named("xcsp3/Langford-3*", "xcsp3/LowAuto*", "xcsp3/Warehouse*")
    for name, network in networks.items():
        variants = [{"oracle": f"mac:{spec}", "timeout": suite.cap} for spec in specs]
        runs = side_by_side(network, min(suite.repeats, 3), variants)
        finished = [run.closure.domains for run in runs if run.if_finished]
        check(all(domains == finished[0] for domains in finished), f"the switches on {name}")
        table.rows.append([name, *(run.if_finished for run in runs)])
    yield table
