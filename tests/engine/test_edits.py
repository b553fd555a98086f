"""Edits of solutions, against brute force."""

import random

import numpy as np

from tests.brute_force import all_solutions
from tests.random_networks import small_network, tight_network
from viadom.engine.editor import Editor
from viadom.engine.service import Engine
from viadom.engine.state import REFUTED, SOLVED
from viadom.runtime.deadline import NEVER


def editors():
    """Each with the solutions of its network, as sets of values."""
    for seed in range(30):
        network = tight_network(seed) if seed % 2 else small_network(seed, variables=(4, 5))
        solutions = [[network.index.of(*pair) for pair in each.items()] for each in all_solutions(network)]
        if solutions:
            editor = Editor(Engine(network).flattened(NEVER), network.index.mask(), NEVER)
            editor.adopt(np.array(solutions[0]), NEVER)
            yield editor, list(map(set, solutions)), len(network.index), random.Random(seed)


def values_in(bits, count):
    return {value for value in range(count) if int(bits[value >> 6]) >> (value & 63) & 1}


def test_a_wish_is_added_if_it_fits_those_before_it_and_refuted_only_if_not():
    outcomes = []
    for editor, solutions, count, rng in editors():
        wishes = rng.choices(range(count), k=8)
        editor.require(())
        editor.wish(wishes)
        editor.add_wishes()
        added = set()
        for wish, outcome in zip(wishes, editor.edits.wish_outcomes.tolist()):
            fits = any(added | {wish} <= each for each in solutions)
            assert outcome != (REFUTED if fits else SOLVED)
            outcomes.append(outcome)
            if outcome == SOLVED:
                added.add(wish)
        assert added <= values_in(editor.solution, count) in solutions
    assert min(outcomes.count(SOLVED), outcomes.count(REFUTED)) > 40


def test_edited_solutions_are_solutions_with_the_required_values():
    edited = 0
    for editor, solutions, count, rng in editors():
        edits = editor.edits
        rows = edits.solutions.reshape(-1, edits.word_count)[:4]
        for row in rows:
            editor.adopt(np.array(sorted(rng.choice(solutions))), NEVER)
            row[:] = editor.solution
        required = rng.sample(sorted(rng.choice(solutions)), 2)
        editor.require(required)
        assert editor.assume_required()
        edits.solution_count = len(rows)
        editor.edit_solutions()
        for row in rows[edits.outcomes[:4] == SOLVED]:
            assert set(required) <= values_in(row, count) in solutions
            edited += 1
    assert edited > 60
