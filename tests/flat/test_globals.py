"""`flatten(keep=...)`. That the globals keep their meaning is tested with `cpsat`, which takes them all."""

import pytest

import viadom
from viadom.flat import GLOBALS, Encoding, flatten

STARTS = [viadom.Variable(f"start{task}", range(9)) for task in range(3)]


@pytest.fixture
def schedule():
    return viadom.Network(STARTS, [STARTS[0] != 4, viadom.no_overlap(STARTS, [2, 3, 4])])


def test_by_default_every_global_is_decomposed(schedule):
    flat = flatten(schedule)
    assert flat.globals == []
    assert flat.keepable == {"no_overlap"}
    assert 1 in {each.source for each in [*flat.tables, *flat.sums]}


def test_a_global_that_is_kept_takes_the_place_of_its_pieces(schedule):
    flat = flatten(schedule, keep=["no_overlap"])
    [kept] = flat.globals
    starts, lengths, present = kept.operands
    assert (kept.name, kept.source) == ("no_overlap", 1)
    assert [start.scope for start in starts] == [(0,), (1,), (2,)]
    assert [length.constant for length in lengths] == [2, 3, 4]
    assert [each.constant for each in present] == [1, 1, 1]
    assert not flat.tables and not flat.sums and flat.clauses.source.tolist() == [0]


def test_back_ends_share_a_flat_network_only_if_neither_keeps_anything_of_it(schedule):
    plain = flatten(schedule)
    assert flatten(schedule, keep=["circuit"]) is plain
    assert flatten(schedule, keep=GLOBALS) is not plain
    assert flatten(schedule) is plain


def test_keeping_first_does_not_change_what_others_get(schedule):
    kept = flatten(schedule, keep=GLOBALS)
    assert kept.globals and not flatten(schedule).globals


def test_clauses_are_refused_where_they_would_leave_a_global_out(schedule):
    with pytest.raises(viadom.ViadomError, match="global"):
        Encoding(flatten(schedule, keep=GLOBALS))


def test_bad_names_are_refused(schedule):
    with pytest.raises(viadom.UnknownNameError, match="'no_overlap'"):
        flatten(schedule, keep=["nooverlap"])
    with pytest.raises(viadom.InputError, match="list of names"):
        flatten(schedule, keep="circuit")
