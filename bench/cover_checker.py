"""Checks a cover of pairs with a SAT solver. It imports nothing of viadom, and reads the model's file itself.

It takes DIMACS, and XCSP 2.1 with tables of allowed tuples: python -m bench.cover_checker MODEL PRODUCTS.csv
"""

import csv
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from pysat.solvers import Solver


class WrongCover(Exception):
    pass


@dataclass
class Formula:
    #: The literal for each variable and value, both as text.
    literals: dict[str, dict[str, int]] = field(default_factory=dict)
    clauses: list[list[int]] = field(default_factory=list)
    top: int = 0

    def new_literal(self) -> int:
        self.top += 1
        return self.top

    def add_variable(self, name: str, values: Iterable[object]) -> None:
        self.literals[name] = {str(value): self.new_literal() for value in values}
        literals = list(self.literals[name].values())
        self.clauses += [literals, *([-one, -other] for one, other in combinations(literals, 2))]

    def allow(self, scope: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """One of the rows is taken."""
        selectors = []
        for row in rows:
            selectors.append(self.new_literal())
            self.clauses += [[-self.top, self.literals[name][str(value)]] for name, value in zip(scope, row)]
        self.clauses.append(selectors)

    def forbid(self, combination: Mapping[str, object]) -> None:
        self.clauses.append([-self.literals[name][str(value)] for name, value in combination.items()])


def formula_of(path: Path) -> Formula:
    return _from_xcsp(path) if path.suffix == ".xml" else _from_dimacs(path)


def _from_dimacs(path: Path) -> Formula:
    """Every variable must have a name."""
    formula = Formula()
    clause: list[int] = []
    for line in path.read_text(encoding="utf-8").splitlines():
        if line.startswith("c"):
            _, number, name = line.strip().split(maxsplit=2)
            formula.literals[name] = {"0": -int(number), "1": int(number)}
        elif not line.startswith("p"):
            for literal in map(int, line.split()):
                if literal:
                    clause.append(literal)
                else:
                    formula.clauses.append(clause)
                    clause = []
    return formula


def _from_xcsp(path: Path) -> Formula:
    root = ElementTree.parse(path).getroot()
    domains = {each.attrib["name"]: _integers(each.text or "") for each in root.iter("domain")}
    relations = {each.attrib["name"]: each for each in root.iter("relation")}
    formula = Formula()
    for variable in root.iter("variable"):
        formula.add_variable(variable.attrib["name"], domains[variable.attrib["domain"]])
    for constraint in root.iter("constraint"):
        relation = relations[constraint.attrib["reference"]]
        if relation.attrib["semantics"] != "supports":
            raise ValueError(f"{path}: only tables of allowed tuples are read.")
        formula.allow(constraint.attrib["scope"].split(), map(str.split, (relation.text or "").split("|")))
    return formula


def _integers(text: str) -> list[int]:
    spans = [word.split("..") for word in text.split()]
    return [value for span in spans for value in range(int(span[0]), int(span[-1]) + 1)]


def count_valid_pairs(formula: Formula, products: Sequence[Mapping[str, object]]) -> int:
    """Raises `WrongCover` unless every product is valid, and every pair that none of them holds is impossible."""
    held, possible = count_pairs(formula, products)
    if possible:
        raise WrongCover(f"{len(possible):,} valid pairs are left out, such as {possible[0]}.")
    return held


def count_pairs(formula: Formula, products: Sequence[Mapping[str, object]]) -> tuple[int, list[str]]:
    """How many pairs the products hold, and the valid ones that they leave out. An invalid product raises."""
    values = [(name, value) for name, literals in formula.literals.items() for value in literals]
    literals = [formula.literals[name][value] for name, value in values]
    column = {pair: number for number, pair in enumerate(values)}
    owner = np.unique([name for name, _ in values], return_inverse=True)[1]
    holds = np.zeros((len(products), len(values)), np.float32)
    with Solver(name="glucose4", bootstrap_with=formula.clauses) as solver:
        for number, product in enumerate(products):
            if product.keys() != formula.literals.keys():
                raise WrongCover(f"Product {number} does not have the model's variables.")
            columns = [column[name, str(value)] for name, value in product.items()]
            if not solver.solve(assumptions=[literals[each] for each in columns]):
                raise WrongCover(f"Product {number} is not valid.")
            holds[number, columns] = 1
        is_pair = np.triu(owner[:, None] != owner)
        is_held = holds.T @ holds > 0
        possible = [
            f"{values[one]} with {values[other]}"
            for one, other in np.argwhere(is_pair & ~is_held).tolist()
            if solver.solve(assumptions=[literals[one], literals[other]])
        ]
    return int(np.count_nonzero(is_pair & is_held)), possible


if __name__ == "__main__":
    with Path(sys.argv[2]).open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    print(
        f"{len(rows):,} products hold all {count_valid_pairs(formula_of(Path(sys.argv[1])), rows):,} pairs."
    )
