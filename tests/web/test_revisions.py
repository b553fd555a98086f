import os
import subprocess
import sys
from dataclasses import replace

import viadom
from tests.web.serving import BICYCLES, CAR, ask, bicycles, client_of, edited_bicycles
from viadom import Choice, Network, Option, Variable
from viadom.models.charges import Charge
from viadom.models.network import with_options
from viadom.web.revision import revision_of


def served_revision(network, **options):
    return client_of(network, **options).get("model").json()["revision"]


def test_any_request_for_another_revision_gets_409():
    client = client_of(bicycles())
    revision = client.get("model").json()["revision"]
    paths = client.get("http://localhost/openapi.json").json()["paths"]
    assert len(paths) > 15
    for path, operations in paths.items():
        [method] = operations
        route = path.removeprefix("/api/v1/")
        response = client.request(method, route, params={"revision": "old"}, json={})
        assert response.status_code == 409, route
        assert (response.json()["error"], response.json()["revision"]) == ("model-changed", revision)
    assert ask(client, "counts", status=409, revision="old")["error"] == "model-changed"
    assert ask(client, f"domains?revision={revision}", revision=revision)["revision"] == revision


def test_a_catalogues_revision_follows_its_content_and_not_its_place(tmp_path):
    edits = [
        ("options.csv", "€139.50", "€139.51"),
        ("options.csv", "Silent", "Quiet"),
        ("luggage.csv", "€155", "€156"),
        ("rules.csv", ">= 165", ">= 170"),
        ("handlebars.csv", "city,x,x,", "city,x,x,x"),
        ("not allowed.csv", "cargo,diamond,any\n", ""),
    ]
    plain = served_revision(edited_bicycles(tmp_path / "plain"))
    changed = {served_revision(edited_bicycles(tmp_path / str(at), edit)) for at, edit in enumerate(edits)}
    assert len(changed - {plain}) == len(edits)
    moved = edited_bicycles(tmp_path / "moved", ("not allowed.csv", "gears\n", "gears\n\n"))
    assert served_revision(moved, embed=["https://shop.example"], timeout=3) == plain


def test_charges_article_numbers_and_clauses_count(tmp_path):
    x = Variable("x", range(1, 4))
    plain = Network([x])
    charge = Charge("Cutting", x * 3)
    changes = [{}, {"label": "Sawing"}, {"amount": x * 4}, {"amount": 3}, {"when": x > 1}, {"when": x > 2}]
    changes += [{"sku": "C1"}, {"divisor": 7}, {"divisor": x}, {"places": 1}]
    networks = [plain.with_prices([replace(charge, **change)]) for change in changes]
    networks += [plain.with_prices({"x": {1: 5}}, base=base) for base in (0, 1)]
    for details in {}, {"sku": "A"}, {"sku": "B"}, {"each": 2}:
        networks.append(with_options(plain, [Option("x", (Choice(1, **details), Choice(2), Choice(3)))]))
    for clauses in "1 2 0\n-1 0", "1 0\n2 -1 0", "1 -2 0\n-1 0":
        (tmp_path / "model.cnf").write_text(f"p cnf 2 2\n{clauses}\n")
        networks.append(viadom.load(tmp_path / "model.cnf"))
    assert len({revision_of(network, b"") for network in networks}) == len(networks)


def test_another_process_gives_the_same_revisions():
    """Sets of strings have another order there."""
    folders = [CAR, BICYCLES, CAR.with_name("blinds")]
    script = (
        "import sys, viadom; from viadom.web.revision import revision_of;"
        "print(*(revision_of(viadom.load(each), b'') for each in sys.argv[1:]))"
    )
    environment = os.environ | {"PYTHONHASHSEED": "27"}
    printed = subprocess.check_output([sys.executable, "-c", script, *folders], env=environment, text=True)
    assert printed.split() == [revision_of(viadom.load(each), b"") for each in folders]
