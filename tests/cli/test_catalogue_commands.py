"""`init`, `lint`, and `convert` to a catalogue."""

import pytest

import viadom
from tests.cli.running import CAR, cars, run, run_json, saved, solutions, written
from viadom import Network, Variable

BICYCLES = CAR.with_name("bicycles")


@pytest.mark.parametrize("name", ["my shop.xlsx", "my shop"])
def test_init_writes_a_clean_catalogue_and_says_what_comes_next(tmp_path, name):
    result = run("init", path := tmp_path / name)
    assert (result.exit_code, result.stderr) == (0, "")
    assert f"viadom serve '{path}' --watch" in result.stdout and f"viadom lint '{path}'" in result.stdout
    linted = run("lint", path)
    assert (linted.exit_code, linted.stdout, linted.stderr) == (0, "No findings.\n", "")
    network = viadom.load(path)
    desk = {each.name: each.default for each in network.options}
    assert (network.violated_by(desk), network.prices.price_of(desk)) == ([], 190 + 90)
    assert all(f"  {each.stem}" in result.stdout for each in path.glob("*"))
    again = run("init", path)
    assert (again.exit_code, "--overwrite" in again.stderr) == (2, True)
    assert run("init", path, "--overwrite").exit_code == 0


@pytest.mark.parametrize("name", ["shop.ods", "shop.csv", "absent/shop.xlsx", "file", "file/"])
def test_init_refuses_a_path_that_cannot_be_a_catalogue(tmp_path, name):
    file = written(tmp_path, "file", "mine")
    result = run("init", f"{tmp_path}/{name}")
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "mine")


@pytest.mark.parametrize("words", [["car.xlsx"], ["car"], ["car.v2/"], ["car.v2", "--to", "csv"]])
def test_convert_gives_a_folder_of_tables_an_option_list(tmp_path, words):
    result = run("convert", CAR, f"{tmp_path}/{words[0]}", *words[1:])
    assert (result.exit_code, result.stderr) == (0, "")
    copy = viadom.load(tmp_path / words[0])
    assert [each.name for each in copy.options] == list(viadom.load(CAR).variables)
    assert {tuple(each.items()) for each in viadom.solutions(copy)} == {
        tuple(each.items()) for each in cars()
    }


def test_convert_takes_a_budget_and_sends_no_catalogue_down_a_pipe(tmp_path):
    model = saved(Network({"size": ["S", "L"]}).with_prices({"size": {"L": 20}}), tmp_path)
    assert run("convert", model, tmp_path / "cheap", "--budget", 10).exit_code == 0
    assert solutions(viadom.load(tmp_path / "cheap")) == [{"size": "S"}]
    result = run("convert", model, "--to", "xlsx")
    assert (result.exit_code, "Name a workbook or a folder" in result.stderr) == (2, True)


def test_tighten_puts_no_other_format_under_the_name_of_a_workbook(tmp_path):
    workbook = written(tmp_path, "shop.xlsx", "mine")
    assert (run("tighten", CAR, "-o", workbook).exit_code, workbook.read_text()) == (2, "mine")


def test_the_example_of_bicycles_is_clean():
    result = run("lint", BICYCLES)
    assert (result.exit_code, result.stdout, result.stderr) == (0, "No findings.\n", "")


@pytest.fixture
def faulty(tmp_path):
    options = "option,value,default\nframe,steel,\n,carbon,x\npaint,red,\n,lime,\n,mint,\n,grey,\n,gray,\n"
    written(tmp_path, "options.csv", options)
    rules = ["frame != carbon,No carbon \x1b[31myet.", '"paint in (lime, mint) requires frame = carbon",']
    written(tmp_path, "rules.csv", "\n".join(["rule,message", *rules, "paint != lime,Lime is out."]))
    return tmp_path


def test_lint_speaks_in_the_words_of_the_catalogue(faulty):
    result = run("lint", faulty)
    assert (result.exit_code, "\x1b" in result.stdout) == (1, False)
    rule = "rules, row 3: paint in (lime, mint) requires frame = carbon"
    assert (
        f"dead: No product has paint = mint, because of:\n  - No carbon \\x1b[31myet.\n  - {rule}\n"
        in result.stdout
    )
    assert result.stdout.endswith("\n7 findings: 3 dead, 1 fixed, 1 redundant, 1 spelling, 1 default.\n")


def test_lint_as_json(faulty):
    document = run_json("lint", faulty, "--ignore", "dead, fixed", status=1)
    redundant, spelling, default = document["findings"]
    assert (redundant["constraint"], len(redundant["because"])) == ("Lime is out.", 2)
    assert (spelling["variable"], spelling["value"], spelling["resembles"]) == ("paint", "gray", "grey")
    assert (default["kind"], default["defaults"], document["undecided"]) == (
        "default",
        {"frame": "carbon"},
        {},
    )


def test_lint_tells_clean_from_undecided_and_from_bad_input(faulty):
    assert run("lint", faulty, *(f"--ignore={kind}" for kind in viadom.Finding.KINDS)).exit_code == 0
    assert run("lint", faulty, "--ignore", "dad").exit_code == 2
    result = run("lint", faulty, "--ignore", "spelling", "--timeout", 0)
    assert (result.exit_code, "Left undecided: 7 values (dead)" in result.stdout) == (3, True)


def test_lint_puts_values_with_one_reason_on_one_line_and_cuts_long_lists(tmp_path):
    numbers = [Variable(f"x{at}", range(9)) for at in range(22)]
    model = saved(Network(numbers, [each < 2 for each in numbers]), tmp_path)
    cut, whole = run("lint", model).stdout, run("lint", model, "--all").stdout
    assert "No product has x0 in (2..8)" in cut and "14 more findings" in cut
    assert "x21" in whole and "x21" not in cut


def test_each_error_has_a_line_of_its_own_and_a_line_break_in_a_name_starts_none(tmp_path):
    (shop := tmp_path / "my\nshop").mkdir()
    written(shop, "options.csv", "option,value\nsize,small\n,large\n")
    written(shop, "sizes.csv", "size\nsmal\nlarg\n")
    heading, first, second = run("lint", shop).stderr.splitlines()
    assert heading.endswith("my\\nshop: 2 errors.")
    assert "cell A2: Unknown value 'smal'" in first and "cell A3: Unknown value 'larg'" in second
