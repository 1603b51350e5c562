"""One dashboard and one browser for all the tests that need them."""

from contextlib import closing
from urllib.parse import urlsplit

import pytest
from browsing import Relay, find_browser, forget_workspace, running_dashboard


@pytest.fixture(scope="package")
def browser():
    if not (program := find_browser()):
        pytest.skip("no Chrome or Chromium was found; install one, or set ZHX_BROWSER")
    from playwright.sync_api import expect, sync_playwright

    expect.set_options(timeout=60_000)
    # With no graphics card, imitating one and animating take much of the browser's time.
    options = {"executable_path": program, "args": ["--disable-gpu"]}
    with sync_playwright() as driver, driver.chromium.launch(**options) as browser:
        yield browser


@pytest.fixture(scope="package")
def relay(database):
    relay = Relay(database.address.uri)
    with relay.listener:
        yield relay


@pytest.fixture(scope="package")
def dashboard(browser, database, relay, tmp_path_factory):
    """The address of a dashboard on the tests' database."""
    folder = tmp_path_factory.mktemp("dashboard")
    login = {"NEO4J_URI": relay.uri, "NEO4J_PASSWORD": database.address.password}
    with running_dashboard(folder, **login) as (_, address):
        yield address
    assert "Traceback" not in (log := (folder / "log").read_text("utf-8")), log


@pytest.fixture(scope="package")
def window(browser):
    look = {"viewport": {"width": 1280, "height": 1000}, "reduced_motion": "reduce"}
    with closing(browser.new_context(**look)) as context:
        context.set_default_timeout(60_000)
        yield context


@pytest.fixture
def visit(window, dashboard, neo4j_home):
    """Opens a path. The test fails if the page asks another host, obeys markup, or breaks."""
    page, strays, faults = window.new_page(), [], []

    def watch(request):
        address = urlsplit(request.url)
        if address.netloc not in ("", urlsplit(dashboard).netloc) or "markup" in address.path:
            strays.append(request.url)

    def visit(path="", theme="light"):
        page.emulate_media(color_scheme=theme)
        page.goto(f"{dashboard}/{path}")
        return page

    # Tabs share the last drawing, and each test starts without one.
    page.add_init_script("if (!sessionStorage.length) localStorage.clear()")
    page.on("request", watch)
    page.on("websocket", watch)
    page.on("pageerror", faults.append)
    with closing(page):
        yield visit
    forget_workspace(neo4j_home)
    assert strays == []
    assert faults == []
