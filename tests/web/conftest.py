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


@pytest.fixture
def user(browser):
    """No test may cause a script error, or a breach of the page's security policy."""
    page, faults = browser.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
    yield Visitor(page)
    page.close()
    assert not faults
