"""The page of `winnow serve`, in headless Chromium."""

import os
import shutil

import pytest

from tests.support import unavailable

webdriver = pytest.importorskip("selenium.webdriver")
TEXT = "<img src=x onerror=alert(1)> & more.\nWe did not recieve it. She said, “Their are three.”"


@pytest.fixture(scope="module")
def browser():
    binary, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (binary and driver):
        unavailable("needs chromium and chromedriver on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    flags = (
        "headless disable-gpu no-first-run disable-background-networking disable-component-update"
    )
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in [*flags.split(), "disable-dev-shm-usage", *["no-sandbox"] * is_root]:
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


@pytest.fixture
def page(browser, server):
    from selenium.webdriver.support.ui import WebDriverWait

    def shown(selector):
        return browser.find_elements("css selector", selector)

    def until_marked(*words):
        script = "return [...document.querySelectorAll('mark')].map(mark => mark.textContent)"
        WebDriverWait(browser, 20).until(lambda _: browser.execute_script(script) == list(words))

    browser.get(server)
    shown("#text")[0].send_keys(TEXT)
    until_marked("recieve", "Their")
    return shown, until_marked


def test_a_click_on_a_finding_gives_its_reason_and_its_fix(browser, server, page):
    shown, until_marked = page
    webdriver.ActionChains(browser).move_to_element(shown("mark")[1]).click().perform()
    [card] = shown("details[open]")
    assert "There" in card.text and "__ are" in card.text
    shown("details[open] button")[0].click()
    until_marked("recieve")
    assert shown("#text")[0].get_property("value") == TEXT.replace("Their", "There")
    assert not shown("img")
    loaded = browser.execute_script(
        "return performance.getEntriesByType('resource').map(x => x.name)"
    )
    assert all(name.startswith(server) for name in loaded)


def test_the_keyboard_fixes_all_that_are_safe_and_copies(browser, page):
    shown, until_marked = page
    tab, enter = webdriver.Keys.TAB, webdriver.Keys.ENTER
    webdriver.ActionChains(browser).send_keys(tab, enter).perform()
    until_marked("Their")
    browser.set_permissions("clipboard-read", "granted")
    webdriver.ActionChains(browser).send_keys(tab, enter).perform()
    copied = browser.execute_async_script("navigator.clipboard.readText().then(arguments[0])")
    assert copied == TEXT.replace("recieve", "receive")
    webdriver.ActionChains(browser).send_keys(tab, enter, tab, enter).perform()
    until_marked()
    assert "There are" in shown("#text")[0].get_property("value")
