"""Runs the command line in this process, and finds the right answers without it."""

import json
from functools import cache
from itertools import product
from pathlib import Path

from click.testing import CliRunner

import viadom
from viadom.cli.app import app
from viadom.models.evaluation import satisfies

CAR = Path(__file__).parents[2] / "examples" / "car"


def run(*arguments, stdin=None):
    """The result has `exit_code`, `stdout` and `stderr`."""
    words = list(map(str, arguments))
    return CliRunner().invoke(app, words, input=stdin, prog_name="viadom", catch_exceptions=False)


def run_json(*arguments, status=0, stdin=None):
    result = run(*arguments, "--json", stdin=stdin)
    assert result.exit_code == status, result.stderr
    return json.loads(result.stdout)


def saved(network, folder, name="model.xml"):
    viadom.save(network, folder / name)
    return folder / name


def written(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def solutions(network, **given):
    """By trying every assignment on the plain evaluator."""
    domains = [[given[name]] if name in given else values for name, values in network.domains.items()]
    assignments = (dict(zip(network.variables, values)) for values in product(*domains))
    return [assignment for assignment in assignments if not network.violated_by(assignment)]


@cache
def cars():
    """Every car of the example catalogue, by joining its tables one at a time."""
    network, partial = viadom.load(CAR), [{}]
    for name, values in network.domains.items():
        partial = [car | {name: value} for car in partial for value in values]
        rules = [
            rule for rule in network.constraints if name in rule.scope and set(rule.scope) <= set(partial[0])
        ]
        partial = [car for car in partial if all(satisfies(car, rule) for rule in rules)]
    return partial


def cars_with(given):
    return [car for car in cars() if given.items() <= car.items()]


def values_of(assignments):
    return {name: {each[name] for each in assignments} for name in assignments[0]}


def as_sets(domains):
    return {name: set(values) for name, values in domains.items()}
