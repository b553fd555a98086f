"""The search and the filters, in a feature tree."""

import pytest
from playwright.sync_api import expect

import viadom
from tests.web.serving import served
from viadom.web import create_app

KERNEL = """\
features
    Kernel {abstract}
        mandatory
            Core
        optional
            Sound
                optional
                    SND_USB_AUDIO {price 30}
                    STATUS_BAR
                    HIDUSB
            Drivers
                optional
                    "Wi-Fi"
                    USB_SERIAL
                        alternative
                            Cypress
                            Prolific
                    USB
                        optional
                            Hub
                            USB_MASS_STORAGE
                    "C++ (beta)"
constraints
    SND_USB_AUDIO => USB
"""


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    path = tmp_path_factory.mktemp("tree") / "kernel.uvl"
    path.write_text(KERNEL)
    with served(create_app(viadom.load(path, price_attribute="price"))) as address:
        yield address


def search(user, words):
    user.page.get_by_role("searchbox").fill(words)
    return user.shown()


def fold(user, name):
    return user.page.locator("button.name", has=user.page.get_by_text(name, exact=True))


def test_an_exact_match_comes_first_and_open_and_gaps_between_words_do_not_matter(user, address):
    user.open(address)
    assert search(user, "usb") == [
        *("Kernel", "Drivers", "USB", "USB_MASS_STORAGE", "Hub", "USB_SERIAL"),
        *("Sound", "SND_USB_AUDIO", "HIDUSB"),
    ]
    assert user.violations() == []
    user.type("Enter")
    expect(user.value("USB", "yes")).to_be_focused()

    for typed, found in [
        ("usb audio", "SND_USB_AUDIO"),
        ("snd-usb", "SND_USB_AUDIO"),
        ("storage  USB", "USB_MASS_STORAGE"),
        ("wifi", "Wi-Fi"),
        ("wi_fi", "Wi-Fi"),
        ("c++ (", "C++ (beta)"),
    ]:
        search(user, typed)
        # A new row of a tree shows no text until the next frame.
        expect(user.page.locator(".found .name"), typed).to_have_text([found], use_inner_text=True)
    assert search(user, "[") == search(user, "\\") == search(user, "usb zebra") == []


def test_a_found_group_can_be_opened_and_the_tree_stays_as_it_was(user, address):
    user.open(address)
    fold(user, "Sound").click()
    before = user.shown()
    assert search(user, "serial") == ["Kernel", "Drivers", "USB_SERIAL"]
    expect(fold(user, "Drivers")).to_contain_text("1 of 4")
    fold(user, "USB_SERIAL").click()
    user.pick("Prolific", "yes")
    assert user.shown() == ["Kernel", "Drivers", "USB_SERIAL", "Cypress", "Prolific"]
    fold(user, "USB_SERIAL").click()
    assert user.shown() == ["Kernel", "Drivers", "USB_SERIAL"]
    assert search(user, "") == before


def test_a_filter_shows_just_what_is_in_the_product(user, address):
    user.open(address)
    user.pick("SND_USB_AUDIO", "yes")
    user.pick("Hub", "no")
    user.page.get_by_label("Show", exact=True).select_option(label="In the product")
    # Only one of them has a price, and only that one was chosen.
    assert user.shown() == ["Kernel", "Core", "Sound", "SND_USB_AUDIO", "Drivers", "USB"]
    assert search(user, "drivers") == ["Kernel", "Drivers", "USB"]
    user.page.get_by_label("Show", exact=True).select_option(label="All")
    assert user.shown()[:6] == ["Kernel", "Drivers", "Wi-Fi", "USB_SERIAL", "Cypress", "Prolific"]
