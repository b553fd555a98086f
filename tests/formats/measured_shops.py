"""Random catalogues that are made to measure, with their products by brute force. Nothing here uses viadom."""

import random
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from typing import NamedTuple

from tests.formats.random_formulas import Formulas, half_up

AMOUNTS = ["0", "12", "40", "-15", "7.35", "89.90", "120.05"]
RATES = ["0.5", "2", "3", "12.25", "-1.5", "0.04"]
OTHER_OPTIONS = {
    "pieces": [0, 1, 2, 3],
    "shelf": ["none", 3, 8],
    "gauge": ["0.5", 1, "2.25"],
    "offset": [-2, 0, 3],
}


class Line(NamedTuple):
    """Of a parts list."""

    sku: str
    quantity: int
    amount: Fraction


class MeasuredShop:
    def __init__(self, seed, sizes=(3, 7), others=2):
        """`sizes` bounds how many widths and heights there are."""
        self.chance = random.Random(seed)
        self.domains = {
            "width": self.sizes(*sizes),
            "height": self.sizes(*sizes),
            "kind": ["oak", "ash", "elm"],
        }
        self.domains |= self.chance.sample(sorted(OTHER_OPTIONS.items()), others)
        self.attributes = {
            "rate": {value: self.chance.choice(RATES) for value in self.domains["kind"]},
            "tone": {value: self.chance.choice(["pale", "dark"]) for value in self.domains["kind"]},
        }
        self.formulas = Formulas(self.chance, self.domains, {"kind": self.attributes})
        #: Functions of a product. Those of `lines` give a line of its parts list, or None.
        self.conditions = []
        self.lines = []
        self.sheets = {"options": self.option_list(), "charges": self.charges()}
        for kind in self.chance.sample([self.rules, self.rules, self.matrix, self.matrix, self.table], 2):
            self.sheets[f"{kind.__name__} {len(self.sheets)}"] = kind()

    def products(self):
        """Each with its price."""
        for values in product(*self.domains.values()):
            each = dict(zip(self.domains, values))
            if all(holds(each) for holds in self.conditions):
                yield each, sum(line.amount for line in self.parts(each))

    def parts(self, product):
        lines = (line_of(product) for line_of in self.lines)
        return [line for line in lines if line and (line.amount or (line.sku and line.quantity))]

    def sizes(self, fewest, most):
        first = self.chance.choice([0, 1, 20, 95])
        step = self.chance.choice([1, 1, 5])
        return list(range(first, first + step * self.chance.randint(fewest, most), step))

    def amount(self):
        text = self.chance.choice(AMOUNTS)
        cell = self.chance.choice([text, f"€{text}", f"{Decimal(text):.2f} €".replace(".", ",")])
        return Fraction(text), cell

    def remembered(self, phrase):
        """Its meaning, worked out once for each combination of the options that it names."""
        names = [name for name in self.domains if name in phrase.text]
        of_values = cache(lambda *values: phrase.meaning(dict(zip(names, values))))
        return lambda each: of_values(*map(each.get, names))

    def option_list(self):
        rows = [["option", "value", "price", "sku", "rate", "tone"]]
        for name, values in self.domains.items():
            if name in ("width", "height", "pieces"):
                rows.append(self.range_row(name, values))
                continue
            lines = {}
            for value in values:
                amount, cell = self.amount()
                sku = self.chance.choice(["", f"{name}-{value}"])
                lines[value] = Line(sku, 1, amount)
                rows.append(
                    [name, value, cell, sku, *(cells.get(value, "") for cells in self.attributes.values())]
                )
            self.lines.append(lambda each, name=name, lines=lines: lines[each[name]])
        return rows

    def range_row(self, name, values):
        row = [name, f"{values[0]}..{values[-1]} step {values[1] - values[0]}"]
        if name != "pieces" and self.chance.random() < 0.8:
            return [*row, "", "", "", ""]
        amount, cell = self.amount()
        self.lines.append(lambda each: Line(name, each[name], amount * each[name]))
        return [*row, f"{cell} each", name, "", ""]

    def rules(self):
        phrases = [
            self.formulas.condition(self.chance.randint(0, 2)) for _ in range(self.chance.randint(1, 2))
        ]
        self.conditions += map(self.remembered, phrases)
        return [["rule"], *([phrase.text] for phrase in phrases)]

    def charges(self):
        return [["charge", "amount", "when", "sku"], *map(self.charge, range(self.chance.randint(1, 3)))]

    def charge(self, number):
        formula = self.formulas.number(self.chance.randint(1, 3))
        rounded = formula._replace(meaning=lambda each: half_up(formula.meaning(each), 2))
        amount_of = self.remembered(rounded)
        when = self.formulas.condition(self.chance.randint(0, 1)) if self.chance.random() < 0.6 else None
        applies = self.remembered(when) if when else lambda _: True
        sku = self.chance.choice(["", f"C-{number}"])
        self.lines.append(lambda each: Line(sku, 1, amount_of(each)) if applies(each) else None)
        return [f"Charge {number}", formula.text, when.text if when else "", sku]

    def bands(self, name, styles):
        """Headers, each with its values. The last values may have none."""
        values = self.domains[name]
        if name == "kind":
            return [(value, {value}) for value in values]
        ends = sorted(
            {*self.chance.sample(range(1, len(values) + 1), 2), len(values) - self.chance.randint(0, 1)}
        )
        style = self.chance.choice(styles)
        runs = [values[start:end] for start, end in pairwise([0, *ends])]
        return [(style.format(low=run[0], high=run[-1], above=run[-1] + 1), set(run)) for run in runs]

    def matrix(self):
        names = self.chance.choice([("width", "height"), ("height", "width"), ("kind", "width")])
        styles = ["up to {high}", "≤ {high}", "< {above}", "from {low}", "{low}..{high}"]
        side, top = (self.bands(name, styles) for name in names)
        side, top = (self.with_open_end(name, bands) for name, bands in zip(names, (side, top)))
        has_prices = self.chance.random() < 0.7
        rows = [[" \\ ".join(names), *(header for header, _ in top)]]
        boxes = []
        for header, down in side:
            rows.append([header])
            for _, across in top:
                amount, cell = self.amount() if has_prices else (0, "x")
                if boxes and self.chance.random() < 0.2:
                    cell = ""
                else:
                    boxes.append((down, across, amount))
                # With only 0 in it, the matrix would be one of marks.
                rows[-1].append("€0" if cell == "0" else cell)
        self.add_boxes(names, boxes)
        return rows

    def with_open_end(self, name, bands):
        header, values = bands[-1]
        if header.startswith("from"):
            bands[-1] = header, {value for value in self.domains[name] if value >= min(values)}
        return bands

    def table(self):
        names = ("width", "height")
        rows = [[*names, "price"]]
        boxes = []
        for (side, down), (top, across) in product(*(self.bands(name, ["{low}..{high}"]) for name in names)):
            if not boxes or self.chance.random() < 0.85:
                amount, cell = self.amount()
                rows.append([side, top, cell])
                boxes.append((down, across, amount))
        self.add_boxes(names, boxes)
        return rows

    def add_boxes(self, names, boxes):
        amounts = {pair: amount for down, across, amount in boxes for pair in product(down, across)}
        self.conditions.append(lambda each: (each[names[0]], each[names[1]]) in amounts)
        self.lines.append(lambda each: Line("", 1, amounts[each[names[0]], each[names[1]]]))
