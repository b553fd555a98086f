import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.web.browsing import Visitor, lacking


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or lacking("Chromium")
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])


@pytest.fixture(scope="module")
def tab(browser):
    """The tests of a module share it, since a new one costs more than most of them."""
    return browser.new_page()


@pytest.fixture
def user(tab):
    """No test may cause a script error, or a breach of the page's security policy."""
    faults = []
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "console": lambda line: "Content Security Policy" in line.text and faults.append(line.text),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)
    yield Visitor(tab)
    tab.goto("about:blank")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    tab.unroute_all()
    tab.set_viewport_size({"width": 1280, "height": 720})
    tab.emulate_media(media="null", color_scheme="null")
    assert not faults
