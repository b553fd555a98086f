"""Counts, prices and samples under some decisions, in words and as data. The commands and the prompt share them."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, NoReturn, TypeVar

from viadom import (
    Configurator,
    ImpossibleDecision,
    InconsistentModel,
    InputError,
    Money,
    Network,
    PriceRange,
    Undecided,
    Value,
)
from viadom.cli.exits import ExitStatus, finish
from viadom.cli.options import Model
from viadom.cli.terminal import note, print_json, progress_bar, say, table
from viadom.cli.value_rows import value_rows
from viadom.cli.wording import assignment_lines, counted, digits, pointer_to_explain, priced
from viadom.oracles import Deadline, OracleSpec

_Figure = TypeVar("_Figure")


class Reply(NamedTuple):
    lines: list[str]
    data: dict[str, Any]


class Figures:
    """All its questions share one time limit. Numbers in the data are texts, which JSON keeps exact."""

    def __init__(self, configurator: Configurator) -> None:
        self.network = configurator.network
        self._configurator = configurator.with_timeout(Deadline.of(configurator.timeout))

    def count(self, variables: Sequence[str] = (), over: Sequence[str] | None = None) -> Reply:
        """With the count for each possible value of the `variables`."""
        if uncounted := sorted(set(variables).difference(counted_variables(self.network, over))):
            raise InputError(
                f"{uncounted[0]!r} does not tell products apart, so its values have no counts. "
                "To count over it too, name it in --over."
            )
        total, budget = self._configurator.count(over=over), self._configurator.budget
        within = "" if budget is None else f" at or under {self._shown(budget)}"
        reply = Reply([f"{counted(total, 'product')}{within}."], {"count": digits(total)})
        if not variables:
            return reply
        counts = self._configurator.counts(over=over)
        return _with_values(
            self.network,
            reply,
            ["products"],
            {name: counts[name] for name in variables},
            lambda count: Reply([digits(count, ",")], {"count": digits(count)}),
        )

    def price(self, variables: Sequence[str] = ()) -> Reply:
        """With the range for each possible value of the `variables`."""
        whole = self._configurator.price_range()
        ranges = self._configurator.price_ranges() if variables else {}
        chosen = {name: ranges[name] for name in variables}
        (low, high), data = self._range(whole)
        lines = [f"The price is {low}." if low == high else f"From {low} to {high}."]
        if (budget := self._configurator.budget) is not None and whole.dearest > budget:
            lines.append(f"The dearest prices take no account of the budget of {self._shown(budget)}.")
        if (
            not all(each.is_exact for values in chosen.values() for each in values.values())
            or not whole.is_exact
        ):
            lines.append("Incomplete: a price after >= or <= is a bound, which no product need reach.")
            data |= {"is_exact": False}
        reply = Reply(lines, data)
        return (
            _with_values(self.network, reply, ["cheapest", "dearest"], chosen, self._range)
            if variables
            else reply
        )

    def cheapest(self) -> Reply:
        product = self._configurator.cheapest()
        assert self.network.prices is not None
        price = self.network.prices.price_of(product)
        lines = [*assignment_lines(self.network.variables, product), "", f"It costs {self._shown(price)}."]
        return Reply(lines, {"solution": product, "price": digits(price)})

    def parts(self, product: Mapping[str, Value]) -> Reply:
        parts = self.network.parts_list(product)
        rows = [[part.sku, part.label, digits(part.quantity), self._shown(part.amount)] for part in parts]
        lines = table(rows, ["article", "label", "quantity", "amount"], align="<<>>")
        listed = [
            {
                "sku": part.sku,
                "label": part.label,
                "quantity": digits(part.quantity),
                "amount": digits(part.amount),
            }
            for part in parts
        ]
        return Reply(lines, {"parts_list": listed})

    def open_variables(self) -> list[str]:
        """Those that still tell products apart."""
        domains = self._configurator.domains
        return [name for name in counted_variables(self.network, None) if len(domains[name]) > 1]

    def sample(self, number: int, seed: int, over: Sequence[str] | None = None) -> Reply:
        """Part of a product has no price."""
        products, lines = self._configurator.sample(number, seed=seed, over=over), list[str]()
        prices = None
        if self.network.prices and over is None:
            prices = list(map(self.network.prices.price_of, products))
        for at, product in enumerate(products):
            title = f"Product {at + 1:,}{f', at {self._shown(prices[at])}' if prices else ''}:"
            lines += [title, *(f"  {line}" for line in assignment_lines(list(product), product)), ""]
        lines.append(f"{counted(number, 'product')}, drawn uniformly with the seed {seed}.")
        data = {"seed": seed, "samples": products}
        return Reply(lines, data | ({"prices": list(map(digits, prices))} if prices else {}))

    def _range(self, prices: PriceRange) -> Reply:
        low, high = map(self._shown, prices)
        data = {"low": digits(prices.cheapest), "high": digits(prices.dearest)}
        if prices.is_exact:
            return Reply([low, high], data)
        return Reply([f">= {low}", f"<= {high}"], {**data, "is_exact": False})

    def _shown(self, amount: Money) -> str:
        return priced(amount, self.network)


def counted_variables(network: Network, over: Sequence[str] | None) -> Sequence[str]:
    auxiliary = set(network.auxiliary)
    return [name for name in network.variables if name not in auxiliary] if over is None else over


def _with_values(
    network: Network,
    whole: Reply,
    header: list[str],
    figures: Mapping[str, Mapping[Value, _Figure]],
    cells_of: Callable[[_Figure], Reply],
) -> Reply:
    """`whole` beneath a table of the values."""
    rows: list[list[Value]] = []
    remarks: list[str] = []
    values: dict[str, list[dict[str, Any]]] = {}
    for name, by_value in figures.items():
        cells = {}
        for value, figure in by_value.items():
            cells[value], data = cells_of(figure)
            values.setdefault(name, []).append({"value": value, **data})
        shown = value_rows(name, cells, bool(network.options))
        rows += [["" if at else name, *row] for at, row in enumerate(shown.rows)]
        if shown.remark:
            remarks.append(shown.remark)
    lines = table(rows, ["variable", "value", *header], align="<<" + ">" * len(header))
    return Reply([*lines, "", *remarks, *whole.lines], whole.data | {"values": values})


def answer(
    question: Callable[[Figures], Reply],
    model: Model,
    network: Network,
    assign: list[str] | None,
    oracle: OracleSpec,
    timeout: float | None,
) -> tuple[Reply | None, ExitStatus]:
    """Where there is no reply, standard error has been told why."""
    decisions = model.decisions(network, assign)
    try:
        with progress_bar("Working"):
            configurator = Configurator(network, oracle=oracle, timeout=Deadline(timeout), history=0)
            configurator.set_decisions(decisions)
            reply = question(Figures(configurator))
    except (InconsistentModel, ImpossibleDecision) as error:
        note(str(error), pointer_to_explain(model, assign))
        return None, ExitStatus.NO_SOLUTION
    except (Undecided, KeyboardInterrupt) as error:
        note(f"Incomplete: {error}" if str(error) else "Interrupted.")
        return None, ExitStatus.INCOMPLETE
    return reply, ExitStatus.DONE if reply.data.get("is_exact", True) else ExitStatus.INCOMPLETE


def conclude(reply: Reply, status: ExitStatus, as_json: bool) -> NoReturn:
    if as_json:
        print_json(reply.data)
    else:
        say(*reply.lines)
    finish(status)
