import pytest

import viadom
from tests.web.serving import BICYCLES, bicycles, client_of

PNG = b"\x89PNG\r\n\x1a\n" + bytes(20)
DRAWN = b'<?xml version="1.0"?>\n<!-- By hand -->\n<!DOCTYPE svg PUBLIC "a" "b">\n<svg xmlns="s"></svg>'


@pytest.fixture(scope="module")
def client():
    return client_of(bicycles())


def shop_with(folder, name, content):
    (folder / name).write_bytes(content)
    (folder / "options.csv").write_text(f"option,value,image\nsize,small,{name}\n,large,\n")
    return client_of(viadom.load(folder))


def test_the_model_has_the_option_list(client):
    model = client.get("model").json()
    first, _, height, *_ = model["options"]
    assert (model["has_prices"], model["currency"], model["budget"]) == (True, "€", None)
    assert (first["group"], first["label"], first["default"]) == ("The bicycle", "Model", "city")
    assert (height["is_range"], height["default"], height["choices"]) == (True, 175, [])

    picture = client.get(f"pictures/{first['choices'][0]['picture']}")
    assert picture.content == (BICYCLES / "pictures" / "city.svg").read_bytes()
    assert picture.headers["Content-Type"] == "image/svg+xml"
    assert picture.headers["X-Content-Type-Options"] == "nosniff"
    [policy] = picture.headers.get_list("Content-Security-Policy")
    assert "default-src 'none'" in policy and "sandbox" in policy


@pytest.mark.parametrize("name", ["city.svg", "pictures/city.svg", "..%2Foptions.csv"])
def test_no_request_can_name_a_file(client, name):
    assert client.get(f"pictures/{name}").status_code == 404


@pytest.mark.parametrize(("name", "content", "kind"), [("a.jpg", PNG, "png"), ("a.svg", DRAWN, "svg+xml")])
def test_a_picture_is_served_as_what_it_is(tmp_path, name, content, kind):
    client = shop_with(tmp_path, name, content)
    [choice] = client.get("model").json()["options"][0]["choices"]
    assert client.get(f"pictures/{choice['picture']}").headers["Content-Type"] == f"image/{kind}"


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"<html><svg>", "is not PNG"), (PNG + bytes(5_000_000), "Save it smaller")],
    ids=["html", "large"],
)
def test_a_file_that_is_no_fit_picture_is_left_out_with_a_warning(tmp_path, content, cause):
    with pytest.warns(viadom.ViadomWarning, match=cause):
        client = shop_with(tmp_path, "a.png", content)
    assert client.get("model").json()["options"][0]["choices"][0]["picture"] is None
