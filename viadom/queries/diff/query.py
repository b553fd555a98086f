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
from viadom.queries.diff.comparison import Comparison, before_any_question
from viadom.queries.diff.orders import notes_on_omissions
from viadom.queries.diff.pairing import Side, paired
from viadom.queries.diff.renamings import Renamings, as_renamings, likely_values, likely_variables
from viadom.runtime.deadline import Deadline, OutOfTime, TimeLimit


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
    past = None if book is None else book.orders
    likely: list[Renaming] | None = None
    try:
        likely = _likely_renamings(sides, renamings, over, run.deadline)
        if accept_renamings and likely:
            sides = paired(old, new, renamings + likely, over)
            renamings += likely
            likely = []
        comparison = Comparison(*sides, oracle, run)
    except (OutOfTime, KeyboardInterrupt) as stop:
        stopped_by = "time limit" if isinstance(stop, OutOfTime) else "interrupt"
        knows_names = not accept_renamings or likely == []
        change = before_any_question(*sides, knows_names, count, past, stopped_by)
    else:
        comparison.require_common_ground(likely)
        change = comparison.change(count, past)
    return replace(
        change,
        renamed=tuple(renamings),
        likely_renamings=tuple(likely or ()),
        notes=() if book is None else (*book.notes, *notes_on_omissions(book, sides[0])),
        undecided=change.undecided + (("likely_renamings",) if likely is None else ()),
    )


def _likely_renamings(
    sides: tuple[Side, Side], confirmed: list[Renaming], over: Over, deadline: Deadline
) -> list[Renaming]:
    """The values of a variable may have been renamed along with it."""
    variables = likely_variables(*sides, deadline)
    if variables:
        sides = paired(sides[0].network, sides[1].network, confirmed + variables, over)
    return [*variables, *likely_values(*sides)]
