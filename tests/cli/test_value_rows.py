from tests.cli.running import run, run_json, written


def shop(folder, amount, when="", sizes="400..2400"):
    written(folder, "options.csv", f"option;value\nwidth;none\n;{sizes}")
    written(folder, "charges.csv", f"charge;amount;when\nCut;{amount};{when}")
    return folder


def rows(result):
    return [line.removeprefix("width").split() for line in result.stdout.split("\n\n")[0].splitlines()[2:]]


def test_sizes_with_the_same_figures_share_a_row(tmp_path):
    folder = shop(tmp_path, "19", "width > 1800")
    assert rows(run("price", folder, "--values")) == [
        ["none", "0", "0"],
        ["400..1800", "0", "0"],
        ["1801..2400", "19", "19"],
    ]
    assert rows(run("count", folder, "--values")) == [["none", "1"], ["400..2400", "1"]]


def test_a_row_keeps_the_step_of_its_sizes(tmp_path):
    result = run("count", shop(tmp_path, "1", sizes="400..2400 step 5"), "--values")
    assert "400..2400 step 5" in result.stdout


def test_round_sizes_stand_for_thousands_of_prices(tmp_path):
    folder = shop(tmp_path, "width * 2", "width != none", "450..2440")
    result = run("price", folder, "--values")
    sizes = [450, *range(500, 2401, 50), 2440]
    assert rows(result)[1:] == [[str(size), f"{2 * size:,}", f"{2 * size:,}"] for size in sizes]
    assert "of the 1,992 values of width are shown" in result.stdout
    assert len(run_json("price", folder, "--values")["values"]["width"]) == 1992


def test_sizes_with_decimals_get_ranges_and_round_numbers_too(tmp_path):
    folder = shop(tmp_path, "width * 100", "width != none", "0.5..2.5 step 0.01")
    assert rows(run("count", folder, "--values"))[1:] == [["0.5..2.5", "step", "0.01", "1"]]
    assert [row[:2] for row in rows(run("price", folder, "--values"))[1:3]] == [["0.5", "50"], ["0.55", "55"]]


def test_a_long_list_of_stepped_sizes_shows_where_it_ends(tmp_path):
    written(tmp_path, "options.csv", "option;value\nwidth;400..2400 step 10")
    written(tmp_path, "rules.csv", "rule\nwidth < 1555")
    assert "1560..2400 step 10  400..1550 step 10" in run("enforce", tmp_path).stdout


def test_the_numbers_of_another_model_may_be_codes_and_are_all_listed(tmp_path):
    path = written(tmp_path, "codes.csv", "code\n" + "\n".join(map(str, range(150))))
    assert len(rows(run("count", path, "--values"))) == 150
