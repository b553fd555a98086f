"""The shortcuts for sizes on the example of a roller blind, against arithmetic on every pair of millimetres."""

import shutil
from decimal import Decimal
from pathlib import Path

import numpy as np

import viadom

BLINDS = Path(__file__).parents[2] / "examples" / "blinds"
WIDTHS, DROPS = np.ix_(range(400, 2401), range(500, 2601))


def screens_with(drive):
    """Which sizes are made in the fabric `screen`."""
    is_in_the_matrix = (WIDTHS <= 2000) | (DROPS <= 1800)
    is_lifted = WIDTHS >= 600 if drive == "motor" else WIDTHS * DROPS * 420 <= 1500 * 10**6
    return is_in_the_matrix & is_lifted & (DROPS <= 4 * WIDTHS)


def fabric_cents(rate_in_cents):
    area = np.maximum(WIDTHS * DROPS, 500_000)
    return (area * rate_in_cents + 500_000) // 10**6


def test_one_pass_leaves_just_the_sizes_that_are_made(taken):
    shop = viadom.Configurator(viadom.load(BLINDS))
    shop.assign("fabric", "screen")
    shop.assign("drive", "chain")
    shop.restrict("drop", range(1900, 2601))
    is_made = screens_with("chain") & (DROPS >= 1900)
    assert list(shop.domains["width"]) == WIDTHS.ravel()[is_made.any(axis=1)].tolist()
    assert list(shop.domains["drop"]) == DROPS.ravel()[is_made.any(axis=0)].tolist()
    assert taken["diagram's pass"] == 4


def test_the_largest_rise_lies_among_the_candidate_sizes(taken, tmp_path):
    options = shutil.copytree(BLINDS, tmp_path / "blinds") / "options.csv"
    options.write_bytes(options.read_bytes().replace(b"FAB-SCR,38,", b"FAB-SCR,39.90,"))
    change = viadom.diff(viadom.load(BLINDS), viadom.load(options.parent), count=False)
    rises = fabric_cents(3990) - fabric_cents(3800)
    largest = rises[screens_with("chain") | screens_with("motor")].max()
    assert change.rise.amount == Decimal(int(largest)) / 100
    assert change.fall is None
    assert taken["candidate sizes"]
