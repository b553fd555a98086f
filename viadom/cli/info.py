"""`viadom info`."""

from viadom.cli import options
from viadom.cli.terminal import print_json, say, table
from viadom.cli.unnamed import unnamed_variables


def info(
    model: options.Model,
    as_json: options.Json = False,
) -> None:
    """Show a model's size, its kinds of constraint, and whether it has prices."""
    network = model.read()
    figures, parts = (
        network.info(),
        {"prices": network.prices is not None, "option_list": bool(network.options)},
    )
    if as_json:
        print_json(figures | {f"has_{part}": is_there for part, is_there in parts.items()})
        return
    kinds, rows = figures.pop("kinds"), []
    for name, figure in figures.items():
        rows.append((name.replace("_", " "), f"{figure:,}"))
        if name == "variables" and (unnamed := unnamed_variables(network)):
            rows.append(("  unnamed", f"{len(unnamed):,}"))
        if name == "constraints":
            rows += [(f"  {kind}", f"{count:,}") for kind, count in kinds.items()]
    rows += [(part.replace("_", " "), "yes" if is_there else "no") for part, is_there in parts.items()]
    say(*table(rows, align="<>"))
