"""The page of `winnow serve`, in headless Chromium."""

import os
import shutil
import sys
from urllib.parse import urlsplit

import pytest
from selenium import webdriver
from selenium.common import StaleElementReferenceException
from selenium.webdriver import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

from tests.support import unavailable

CONTROL = Keys.COMMAND if sys.platform == "darwin" else Keys.CONTROL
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


class Page:
    def __init__(self, browser, address):
        self.browser = browser
        browser.get(address)
        browser.execute_script("localStorage.clear()")
        browser.refresh()
        self.one("#text").send_keys(TEXT)
        self.until_marked("recieve", "Their")

    def all(self, selector):
        return self.browser.find_elements("css selector", selector)

    def one(self, selector):
        return self.all(selector)[0]

    @property
    def text(self):
        return self.one("#text").get_property("value")

    def marked(self):
        return [mark.get_property("textContent") for mark in self.all("mark")]

    def until(self, condition):
        WebDriverWait(self.browser, 30, 0.05, [StaleElementReferenceException]).until(
            lambda _: condition()
        )

    def until_marked(self, *words):
        count = f"{len(words)} found" if words else "Nothing found"
        self.until(lambda: count in self.one("#status").text and self.marked() == list(words))

    def press(self, *keys, holding=None):
        chain = webdriver.ActionChains(self.browser)
        if holding:
            chain.key_down(holding).send_keys(*keys).key_up(holding).perform()
        else:
            chain.send_keys(*keys).perform()

    def open(self, number):
        webdriver.ActionChains(self.browser).click(self.all("mark")[number]).perform()

    def choose(self, label):
        [button] = [one for one in self.all("button") if one.text == label]
        button.click()


@pytest.fixture
def page(browser, server):
    return Page(browser, server)


def test_a_click_gives_plain_reasons_and_a_fix_after_which_typing_goes_on(page, server):
    page.open(1)
    page.one("summary").click()
    assert '"there" usually comes before "are"' in page.one("#card").text
    page.choose("There")
    page.press(" now")
    assert page.text == TEXT.replace("Their", "There now")
    assert not page.all("img")
    script = "return performance.getEntriesByType('resource').map(x => x.name)"
    assert all(name.startswith(server) for name in page.browser.execute_script(script))


def test_the_keyboard_opens_a_fix_and_the_text_can_be_copied(page):
    page.press(Keys.F8, Keys.ENTER)
    page.until_marked("Their")
    page.browser.set_permissions("clipboard-read", "granted")
    page.choose("Copy")
    copied = page.browser.execute_async_script("navigator.clipboard.readText().then(arguments[0])")
    assert copied == TEXT.replace("recieve", "receive")


def test_one_undo_takes_back_all_the_safe_fixes(page):
    more = "\nIt is definately so. Open the the file."
    page.press(more)
    page.until_marked("recieve", "Their", "definately", "the the")
    page.choose("Fix all that are safe")
    page.until_marked("Their", "the the")
    page.press("z", holding=CONTROL)
    assert page.text == TEXT + more


def test_the_text_ones_words_and_what_was_ignored_outlast_a_reload(page):
    page.open(1)
    page.choose("Ignore")
    page.open(0)
    page.choose("Add to my words")
    page.browser.refresh()
    page.until_marked()
    assert page.text == TEXT
    page.choose("My words")
    page.one("#entries button").click()
    page.until_marked("recieve")


def test_typing_leaves_the_other_underlines_in_place(page):
    script = """
        const text = document.getElementById("text");
        text.setRangeText("Well. ", 0, 0);
        text.dispatchEvent(new Event("input"));
        return [...document.querySelectorAll("mark")].map((mark) => mark.textContent);
    """
    assert page.browser.execute_script(script) == ["recieve", "Their"]


def test_the_dialect_can_be_chosen(page):
    page.press("\nThe color is blue.")
    Select(page.one("#dialect")).select_by_visible_text("British")
    page.until_marked("recieve", "Their", "color")


def test_on_a_phone_the_fixes_open_beside_the_word_and_the_buttons_stay_in_view(page):
    size = {"width": 360, "height": 640, "deviceScaleFactor": 1, "mobile": True}
    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    try:
        page.open(0)
        word, card, footer = (page.one(one).rect for one in ("mark", "#card", "footer"))
    finally:
        page.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert 0 < card["y"] - word["y"] - word["height"] < 20
    assert card["x"] + card["width"] <= 360 and footer["y"] + footer["height"] <= 640


def test_a_stopped_server_is_said_plainly_and_then_asked_again(browser, serving):
    with serving() as (address, _):
        page = Page(browser, address)
    page.press("\nIt is definately so.")
    page.until(lambda: "the server does not answer" in page.one("#status").text)
    with serving(urlsplit(address).port):
        page.until_marked("recieve", "Their", "definately")


def test_two_tabs_keep_their_own_texts_and_a_closed_ones_can_be_opened(page, server):
    browser, first = page.browser, page.browser.current_window_handle
    browser.switch_to.new_window("tab")
    browser.get(server)
    assert page.text == TEXT
    page.one("#text").clear()
    page.one("#text").send_keys("Another text.")
    browser.refresh()
    assert page.text == "Another text."
    browser.close()
    browser.switch_to.window(first)
    browser.refresh()
    assert page.text == TEXT
    page.choose("My words")
    page.choose("Open")
    assert page.text == "Another text."
    page.choose("My words")
    assert "We did not" in page.one("#texts").text


def test_a_letter_after_undoing_all_fixes_is_one_letter_more(page):
    page.press(more := "\nIt is definately so.")
    page.until_marked("recieve", "Their", "definately")
    page.choose("Fix all that are safe")
    page.until_marked("Their")
    page.press("z", holding=CONTROL)
    page.press("x")
    assert page.text == f"{TEXT}{more}x"


def test_an_ignored_word_stays_so_when_its_neighbour_changes(page):
    page.open(0)
    page.choose("Ignore")
    place = TEXT.index(" recieve")
    page.browser.execute_script(
        f"document.getElementById('text').setSelectionRange({place}, {place})"
    )
    page.press(Keys.BACKSPACE * 3, "definately")
    page.until_marked("definately", "Their")
    page.choose("Fix all that are safe")
    page.until_marked("Their")
    page.browser.refresh()
    page.until_marked("Their")
    assert "definitely recieve" in page.text


def test_fixing_all_of_a_long_text_is_one_edit_and_leaves_nothing_safe(page):
    line = (
        "It is definately true that we did not recieve the letter that you sent to us last week.\n"
    )
    script = """
        const text = document.getElementById("text");
        text.value = arguments[0];
        text.dispatchEvent(new Event("input"));
        window.drawings = 0;
        new MutationObserver((all) => (drawings += all.length))
          .observe(document.getElementById("marks"), { childList: true });
    """
    page.browser.execute_script(script, line * 300)
    page.until(lambda: "600 found" in page.one("#status").text)
    page.choose("Fix all that are safe")
    page.until_marked()
    assert page.text == line.replace("nate", "nite").replace("cie", "cei") * 300
    assert page.browser.execute_script("return drawings") < 10
    page.press("z", holding=CONTROL)
    assert page.text == line * 300


def test_an_unfinished_word_is_underlined_only_once_the_writer_stops(page):
    script = """
        const [text, done] = [document.getElementById("text"), arguments[0]];
        const original = window.fetch;
        window.fetch = async (...given) => {
          window.fetch = original;
          const answer = await (await original(...given)).json();
          setTimeout(() => done([...document.querySelectorAll("mark")].map((x) => x.textContent)));
          return { ok: true, json: async () => answer };
        };
        document.execCommand("insertText", false, " It is definat");
    """
    assert page.browser.execute_async_script(script) == ["recieve", "Their"]
    page.until_marked("recieve", "Their", "definat")


def test_the_underlines_take_no_focus(page):
    page.press(Keys.ENTER * 60)
    page.press(Keys.TAB, holding=Keys.SHIFT)
    assert page.browser.switch_to.active_element.get_attribute("id") != "marks"


def test_after_an_error_of_the_server_it_asks_again(page):
    script = """
        const original = window.fetch;
        window.fetch = async () => {
          window.fetch = original;
          return new Response("Error: Trouble", { status: 500 });
        };
    """
    page.browser.execute_script(script)
    page.press("\nIt is definately so.")
    page.until_marked("recieve", "Their", "definately")


def test_copying_no_text_leaves_the_clipboard(page):
    page.browser.set_permissions("clipboard-read", "granted")
    page.choose("Copy")
    page.one("#text").clear()
    page.choose("Copy")
    script = "navigator.clipboard.readText().then(arguments[0])"
    assert page.browser.execute_async_script(script) == TEXT
