"""`viadom.diff`."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from viadom.consistency.run import Progress, Run
from viadom.formats.files.limits import DEFAULT_LIMITS, Limits
from viadom.formats.orders.book import Blank
from viadom.formats.orders.reading import Orders, read_orders
from viadom.models.network import Network, starting_domains
from viadom.models.projection import Over
from viadom.oracles.registry import OracleSpec
from viadom.queries.diff.change import Change, Renaming
from viadom.queries.diff.comparison import Comparison
from viadom.queries.diff.pairing import Side, paired
from viadom.queries.diff.renamings import Renamings, as_renamings, likely_values, likely_variables
from viadom.runtime.deadline import TimeLimit


def diff(
    old: Network,
    new: Network,
    *,
    orders: Orders | None = None,
    renamed: Renamings = (),
    accept_renamings: bool = False,
    over: Over = None,
    count: bool = True,
    oracle: OracleSpec = "auto",
    timeout: TimeLimit = None,
    limits: Limits = DEFAULT_LIMITS,
    encoding: str | None = None,
    blank: Blank = None,
    progress: Callable[[Progress], None] | None = None,
) -> Change:
    """Which products, values and prices differ between two versions of a model.

    A feature that one version lacks is unselected in it. Any other variable that one lacks is left out, as are
    auxiliary and unnamed ones. With `over`, only those variables tell products apart.
    `renamed` is a list of `Renaming`, or {"colour": "color", ("color", "red"): "crimson"}. With `accept_renamings`,
    the likely ones are followed too. Without `count`, the lost and gained products are not counted.
    `orders` are past orders of the old version. They, `limits`, `encoding` and `blank` are as for `check_orders`.
    After the `timeout`, or after Ctrl-C, `undecided` names what is not known.
    """
    starting_domains(old)
    starting_domains(new)
    book = None if orders is None else read_orders(orders, old, limits, encoding, blank=blank)
    run = Run(timeout, progress)
    if isinstance(over, Iterator):
        over = list(over)
    renamings = as_renamings(renamed)
    sides = paired(old, new, renamings, over)
    likely = _likely_renamings(sides, renamings, over)
    if accept_renamings and likely:
        renamings += likely
        sides = paired(old, new, renamings, over)
        likely = []
    comparison = Comparison(*sides, oracle, run)
    comparison.require_common_ground(likely)
    change = comparison.change(count, None if book is None else book.orders)
    notes = () if book is None else tuple(book.notes)
    return replace(change, renamed=tuple(renamings), likely_renamings=tuple(likely), notes=notes)


def _likely_renamings(sides: tuple[Side, Side], confirmed: list[Renaming], over: Over) -> list[Renaming]:
    """The values of a variable may have been renamed along with it."""
    variables = likely_variables(*sides)
    if variables:
        sides = paired(sides[0].network, sides[1].network, confirmed + variables, over)
    return [*variables, *likely_values(*sides)]
