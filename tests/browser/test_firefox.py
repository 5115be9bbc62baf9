"""The main flows in the system's Firefox, which Mozilla's Marionette drives."""

import json
import re
import socket
import sys

import pytest

if sys.platform != "linux" or sys.version_info >= (3, 13):  # which has no telnetlib
    pytest.skip("Marionette needs Linux, and Python before 3.13", allow_module_level=True)

from marionette_driver import By, Wait, errors
from marionette_driver.keys import Keys
from marionette_driver.marionette import Marionette

from benchmarks.common import KIM
from benchmarks.serving import free_port

# Marionette's own preferences switch off updates, telemetry and the like.
PREFERENCES = {
    "app.normandy.enabled": False,
    "app.shield.optoutstudies.enabled": False,
    "nimbus.rollouts.enabled": False,
    "network.dns.disabled": True,
    "network.proxy.type": 1,
    "network.proxy.http": "127.0.0.1",
    "network.proxy.ssl": "127.0.0.1",
    "network.proxy.allow_bypass": False,
    "network.proxy.failover_direct": False,
    "devtools.console.stdout.chrome": False,
    "devtools.console.stdout.content": True,
    "gfx.webrender.software": True,
    "ui.prefersReducedMotion": 1,  # pages open paused
}
ANSWERED = "#root #verdict[data-outcome]"  # in the live page
# Firefox's own components log errors too, under their names or from their own kinds of address.
PAGE_ERROR = r"JavaScript error: (?!resource:|chrome:|moz-)|console\.error: (?![\w.-]+:)"
# Firefox says this when a page is left while a reply is still arriving.
LEFT_EARLY = "line 0: AbortError"


class Firefox:
    """A window, with the questions that tests ask of it. Each waits for its answer."""

    def __init__(self, driver, base, log):
        self.driver, self.base, self.log = driver, base, log

    def until(self, condition, message):
        not_yet = (errors.NoSuchElementException, errors.StaleElementException)
        wait = Wait(self.driver, timeout=30, ignored_exceptions=not_yet)
        return wait.until(lambda _: condition(), message=message)

    def open(self, address):
        self.driver.navigate(self.base + address)
        self.until(lambda: self.driver.find_element(By.CSS_SELECTOR, ANSWERED), "No verdict came")

    def evaluate(self, expression):
        return self.driver.execute_script(f"return {expression}", sandbox=None)

    def find(self, selector, text=""):
        """The first visible match that contains the text."""

        def match():
            found = self.driver.find_elements(By.CSS_SELECTOR, selector)
            return next((each for each in found if text in each.text and each.is_displayed()), None)

        return self.until(match, f"{selector} does not show {text!r}")

    def changes(self, expression, before):
        self.until(lambda: self.evaluate(expression) != before, f"{expression} did not change")

    def errors(self):
        """What pages have thrown or logged as errors since this was last asked."""
        lines = self.log.readlines()
        return [line for line in lines if re.match(PAGE_ERROR, line) and LEFT_EARLY not in line]


@pytest.fixture(scope="module")
def firefox(program, server, tmp_path_factory):
    binary, folder = program("firefox"), tmp_path_factory.mktemp("firefox")
    log = folder / "firefox.log"
    # Any request that is not for loopback goes to this proxy, which never listens.
    with socket.socket() as proxy:
        proxy.bind(("127.0.0.1", 0))
        ports = {f"network.proxy.{each}_port": proxy.getsockname()[1] for each in ("http", "ssl")}
        driver = Marionette(
            app="fxdesktop", bin=binary, port=free_port(), headless=True,
            prefs=PREFERENCES | ports, gecko_log=str(log), workspace=str(folder),
        )  # fmt: skip
        try:
            driver.start_session()
            driver.set_window_rect(width=1440, height=1000)
            with log.open() as lines:
                yield Firefox(driver, server.url, lines)
        finally:
            driver.cleanup()
            driver.instance = None  # its profile cannot be deleted once Python is shutting down


@pytest.fixture
def page(firefox):
    yield firefox
    assert firefox.errors() == []


def test_a_link_opens_plays_and_answers_a_change(page):
    page.open(KIM)
    page.find("#verdict[data-outcome=spreading]")
    for graph in ("profiles", "fronts", "risk"):
        page.evaluate(f"document.getElementById('{graph}').scrollIntoView()")
        page.find(f"#{graph} .scatterlayer path.js-line")

    film = "[...document.querySelectorAll('canvas')].map(each => each.toDataURL())"
    page.find("#play[aria-label=Play]").click()
    for moving in ("document.getElementById('clock').textContent", film):
        page.changes(moving, page.evaluate(moving))
    page.find("#play[aria-label=Pause]").click()

    box = page.find("#param-expansion")
    box.send_keys(Keys.CONTROL, "a")
    box.send_keys("0,1", Keys.ENTER)
    assert box.get_property("value") == "0,1"
    page.find("#verdict[data-outcome=vanishing]")
    page.until(lambda: "expansion=0" in page.driver.get_url(), "The address is out of date")


def test_a_lesson_marks_an_answer_and_goes_on(page):
    page.open("?lesson=early-or-late")
    page.find("#lesson button", "It spreads").click()
    page.find("#lesson button", "✓ It vanishes")
    page.find("#lesson button", "Next step").click()
    page.find("#lesson button", "Check")
    page.until(lambda: "step=2" in page.driver.get_url(), "The address is out of date")


def test_a_wall_drawn_on_the_map_holds(page):
    page.open("?example=map-two-merge&width=18&height=12&t_end=4")
    page.find("[data-tool=wall]").click()
    land = page.find("#plane svg")
    page.evaluate("document.getElementById('plane').scrollIntoView({ block: 'center' })")
    east, north = round(land.rect["width"] / 3), round(land.rect["height"] * 5.8 / 12)
    mouse = page.driver.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
    mouse.pointer_move(east, -north, origin=land).pointer_down()
    mouse.pointer_move(east, 0, origin=land).pointer_move(east, north, origin=land)
    mouse.pointer_up().perform()

    page.find("#verdict", "the barrier holds")
    (wall,) = json.loads(page.evaluate("document.getElementById('param-zones').value"))
    assert wall["blocked"]
    assert [x for x, _ in wall["points"]] == pytest.approx([6] * len(wall["points"]), abs=0.6)


def test_script_errors_would_be_noticed(page):
    page.driver.navigate(f"{page.base}healthz")
    for word, script in {
        "logged": "console.error('logged')",
        "caught": "console.error(new Error('caught'))",
        "thrown": "setTimeout(() => { throw new Error('thrown'); })",
    }.items():
        page.evaluate(script)
        page.until(lambda word=word: word in "".join(page.errors()), f"No error was {word}")
