"""Tables and plots for a paper."""

import csv
import html
import io
import json
import re
import shutil
import subprocess

import pytest
from markdown_it import MarkdownIt

from viadom import Comparison, InputError
from viadom.comparison import PLOTS, Cell

AWKWARD = [
    r"a_b %c &d #e ^f ~g \h $i$ {j}",
    "[1] *x* _y_ `z` <b>|</b> &amp; ~~s~~ [l](u)",
    "*star -- ,, \"q\" 'r' é\\",
    "=1+1\n\\end{tabular}\x1b[2J",
]


def cell(network, oracle, seconds, level="gic"):
    is_late = seconds == 10
    samples = (0.9 * seconds, seconds, 1.1 * seconds)
    status, note = ("incomplete", "time limit") if is_late else ("consistent", None)
    figures = {"samples": samples, "seconds": seconds, "cpu_seconds": seconds / 2, "peak_mb": 101.4}
    return Cell(
        network, level, oracle, "gic4", status, note, removed=3, oracle_calls=5, nodes=1234, **figures
    )


@pytest.fixture
def comparison():
    times = {"a": {"mac": 0.001234, "sat": 4}, "b": {"mac": 10, "sat": 2}}
    cells = [cell(name, oracle, seconds) for name in times for oracle, seconds in times[name].items()]
    return Comparison(cells, False, (), 10)


@pytest.fixture
def awkward():
    return Comparison([cell(x, y, 10 if x == y else 1) for x in AWKWARD for y in AWKWARD], False, (), 10)


def test_the_latex_table(comparison):
    lines = [line for line in comparison.as_latex().splitlines() if not line.startswith("%")]
    assert lines == [
        r"\begin{tabular}{lllrrrrrrr}",
        r"\toprule",
        r"network & oracle & status & removed & calls & nodes & time (s) & spread & CPU (s) & MB \\",
        r"\midrule",
        r"a & mac & consistent & 3 & 5 & 1,234 & \textbf{0.00123} & $\pm$10\% & 0.000617 & 101 \\",
        r"a & sat & consistent & 3 & 5 & 1,234 & 4.00 & $\pm$10\% & 2.00 & 101 \\",
        r"\midrule",
        r"b & mac & incomplete & 3 & 5 & 1,234 &  &  &  & 101 \\",
        r"b & sat & consistent & 3 & 5 & 1,234 & \textbf{2.00} & $\pm$10\% & 1.00 & 101 \\",
        r"\bottomrule",
        r"\end{tabular}",
    ]
    assert "% Level: gic; algorithm: gic4." in comparison.as_latex()


def test_the_summary_in_csv_and_markdown(comparison):
    rows = list(csv.DictReader(io.StringIO(comparison.as_csv(summary=True))))
    assert [(row["oracle"], row["solved"], row["common"]) for row in rows] == [
        ("mac", "1", "1"),
        ("sat", "2", "1"),
        ("virtual best", "2", "1"),
    ]
    assert "| sat | 2 of 2 | 3.00 | 1 | 3,241.49 |" in comparison.as_markdown(summary=True)


def test_the_suffix_chooses_the_format(comparison, tmp_path):
    for suffix, text in {
        "tex": comparison.as_latex,
        "MD": comparison.as_markdown,
        "csv": comparison.as_csv,
    }.items():
        comparison.save(tmp_path / f"table.{suffix}", summary=True)
        assert (tmp_path / f"table.{suffix}").read_text(encoding="utf-8") == text(summary=True)
    comparison.save(tmp_path / "record.json")
    assert json.loads((tmp_path / "record.json").read_text()) == comparison.as_dict()


@pytest.mark.parametrize("summary", [False, True])
def test_a_comparison_with_no_cells_has_tables(summary):
    nothing = Comparison([], True, ())
    assert "Interrupted" in nothing.as_latex(summary=summary) and "no cells" in nothing.as_markdown(
        summary=summary
    )


def test_names_stay_text_in_markdown(awkward):
    page = MarkdownIt("commonmark").enable(["table", "strikethrough"]).render(awkward.as_markdown())
    names = [html.unescape(text) for text in re.findall(r"<tr>\n<td>(.*)</td>", page)]
    assert names[::4] == [*AWKWARD[:3], r"=1+1\n\end{tabular}\x1b[2J"]
    assert not re.search("<(b|a|em|s|code)[ >]", page)


def test_names_stay_text_in_latex(awkward):
    table = awkward.as_latex()
    assert (
        r"a\_b \%c \&d \#e \textasciicircum{}f \textasciitilde{}g \textbackslash{}h \$i\$ \{j\} & " in table
    )
    body = [line for line in table.splitlines() if not line.startswith("%")]
    assert len(body) == 16 + 4 + 5 and not any(line.startswith(("[", "*")) for line in body)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="It needs pdflatex.")
def test_the_latex_tables_compile(awkward, tmp_path):
    tables = awkward.as_latex() + awkward.as_latex(summary=True)
    page = rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{tables}\end{{document}}"
    (tmp_path / "paper.tex").write_text(page, encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "paper.tex"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize("kind", PLOTS)
def test_each_plot_stands_alone(comparison, kind):
    [axes] = comparison.plot(kind=kind).axes
    assert any(len(line.get_xdata()) for line in axes.lines)


def test_a_scatter_plot_has_a_point_for_each_network(comparison):
    [axes] = comparison.plot(kind="scatter", entrants=["sat", "gic / mac"]).axes
    points = {line.get_marker(): line.get_xydata().tolist() for line in axes.lines}
    assert (points["o"], points["x"]) == ([[4, 0.001234]], [[2, 10]])
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("sat, seconds", "mac, seconds")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "cacti"}, "Did you mean 'cactus'"),
        ({"network": "c"}, "Unknown network"),
        ({"entrants": ["mac", "sat"]}, "for the plot"),
        ({"kind": "scatter", "entrants": "mac"}, "needs two"),
        ({"kind": "scatter", "entrants": ["mac", "cpsat"]}, "Unknown entrant 'cpsat'"),
    ],
)
def test_a_bad_choice_of_plot_is_named(comparison, options, message):
    with pytest.raises(InputError, match=message):
        comparison.plot(**options)
