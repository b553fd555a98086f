"""What `lint` costs, against establishing GIC."""

from collections import Counter
from collections.abc import Iterator
from statistics import median

import viadom
from bench.harness import Suite, Table, check, fresh, timed
from viadom import generators


def lint(suite: Suite) -> Iterator[Table]:
    table = Table(
        "Lint against GIC",
        "Medians in seconds, each on a network that is just loaded. The two take turns.",
        ["model", "constraints", "fixed", "dead", "false-optional", "redundant", "GIC", "lint", "ratio"],
    )
    models = suite.named(
        *(f"feature-models/{name}.uvl" for name in ("berkeleydb", "busybox", "automotive01")),
        *(f"renault/{name}.xml" for name in ("medium", "big")),
    )
    for name, network in (models or {"features": generators.feature_model(300)}).items():
        # The first closure loads the kernels.
        removed = viadom.enforce(fresh(network)).removed
        closures, lints = [], []
        for _ in range(min(suite.repeats, 3)):
            closures.append(median(timed(viadom.enforce, fresh(network))[0] for _ in range(3)))
            seconds, findings = timed(viadom.lint, fresh(network))
            lints.append(seconds)
        kinds = Counter(each.kind for each in findings)
        # Of a feature, the value 0 is gone if it is fixed, and the value 1 if it is dead.
        gone = kinds["dead"] + kinds["fixed"] * bool(network.features)
        check(gone == removed.size and not findings.undecided, f"the findings on {name}")
        counts = [kinds[kind] for kind in table.columns[2:6]]
        gic, whole = median(closures), median(lints)
        table.rows.append([name, len(network.constraints), *counts, gic, whole, whole / gic])
    yield table
