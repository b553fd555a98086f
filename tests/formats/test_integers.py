import re

from hypothesis import given
from hypothesis import strategies as st

from viadom.formats.parsing.integers import integer_rows

CELLS = st.one_of(st.just("*"), st.integers(-(10**15) + 1, 10**15 - 1), st.integers(-20, 20))


def as_lists(found):
    return [
        ["*" if star else cell for cell, star in zip(*row)] for row in zip(*(part.tolist() for part in found))
    ]


@given(st.lists(st.lists(CELLS, min_size=3, max_size=3)), st.sampled_from(["", " ", "\n\t"]))
def test_rows_are_read_as_written(rows, space):
    text = space.join(f"({f'{space},'.join(map(str, row))})" for row in rows)
    assert as_lists(integer_rows(text, "(0,0,0)")) == rows


@given(st.lists(st.text("01-* ,x", max_size=3), min_size=2, max_size=2))
def test_exactly_the_well_formed_rows_are_accepted(cells):
    well_formed = all(re.fullmatch(r" *(-?[0-9]+|\*) *", cell) for cell in cells)
    assert (integer_rows(f"({cells[0]},{cells[1]})", "(0,0)") is not None) == well_formed
