"""Running the dashboard, and using it, as a person does."""

import os
import re
import shutil
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

MARKUP = '<img src=/from-markup> ![x](/from-markup) **b** $x$ & "q"'
_PATHS = {"Draw": "/", "Normal forms": "/normal-forms"}


def find_browser():
    names = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome"]
    for folder in (Path("/Applications"), Path.home() / "Applications"):
        names += [
            folder / f"{app}.app/Contents/MacOS/{app}" for app in ("Google Chrome", "Chromium")
        ]
    for folder in filter(
        None, map(os.getenv, ("PROGRAMFILES", "PROGRAMFILES(X86)", "LOCALAPPDATA"))
    ):
        names += [
            Path(folder, app, "Application/chrome.exe") for app in ("Google/Chrome", "Chromium")
        ]
    if chosen := os.environ.get("ZHX_BROWSER"):
        assert shutil.which(chosen), f"ZHX_BROWSER names no program: {chosen}"
        names = [chosen]
    return next(filter(None, (shutil.which(str(name)) for name in names)), None)


@contextmanager
def running_dashboard(folder, **env):
    """The process of a bare `zhx`, and its address. Its standard error goes to `folder`/log."""
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", "zhx.app", "--no-browser"],
            stdout=subprocess.PIPE,
            stderr=log,
            encoding="utf-8",
            env={**os.environ, "PYTHONUTF8": "1", **env},
            cwd=folder,
        )
    watchdog = threading.Timer(180, process.kill)
    watchdog.start()
    with process:
        try:
            address = re.search(r"http://\S+", process.stdout.readline())
            watchdog.cancel()
            assert address, (folder / "log").read_text("utf-8")
            yield process, address[0]
        finally:
            watchdog.cancel()
            process.kill()


def forget_workspace(home):
    for name in ("workspace.json", "rules.zhr", "lemmas.zhr"):
        (home / name).unlink(missing_ok=True)


class Relay:
    """A way to the real database that a test can cut, while other tests keep theirs."""

    def __init__(self, uri):
        self.target, self.connections, self.is_cut = urlsplit(uri), [], False
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.uri = f"bolt://127.0.0.1:{self.listener.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    @contextmanager
    def cut(self):
        self.is_cut = True
        while self.connections:
            self._end(self.connections.pop())
        try:
            yield
        finally:
            self.is_cut = False

    def _accept(self):
        with suppress(OSError):
            while near := self.listener.accept()[0]:
                if self.is_cut:
                    self._end(near)
                    continue
                far = socket.create_connection((self.target.hostname, self.target.port))
                self.connections += [near, far]
                for ends in ((near, far), (far, near)):
                    ends[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=self._carry, args=ends, daemon=True).start()

    def _carry(self, source, target):
        with suppress(OSError):
            while data := source.recv(65536):
                target.sendall(data)
        self._end(target)

    def _end(self, connection):
        with suppress(OSError), connection:
            connection.shutdown(socket.SHUT_RDWR)


def part(page, key):
    """The widget or container with this key."""
    return page.locator(f".st-key-{key}")


def parameter(page, name):
    return parse_qs(urlsplit(page.url).query).get(name, [None])[0]


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def turn_to(page, title):
    page.get_by_role("link", name=title, exact=True).click()
    page.wait_for_url(lambda url: urlsplit(url).path == _PATHS.get(title, f"/{title.lower()}"))


def chosen_rules(page, key):
    return part(page, key).locator("[data-tag]")


def add_rule(page, key, name):
    box = part(page, key).get_by_role("combobox")
    box.hover()
    box.click()
    box.fill(name)
    page.get_by_role("option", name=name, exact=True).click()
    page.keyboard.press("Escape")


def upload(page, key, file):
    part(page, key).locator("input[type=file]").set_input_files(file)


def press(page, key):
    part(page, key).get_by_role("button").click()


def saved(page, key):
    """The text of the file behind a download button."""
    return downloaded(page, part(page, key).get_by_role("button"))


def choose(page, label, option):
    box = page.get_by_role("combobox", name=label, exact=True)
    box.hover()  # waits until the box stands still: scrolling would close its list
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option).first.click()


def downloaded(page, button):
    with page.expect_download() as download:
        button.click()
    return Path(download.value.path()).read_text("utf-8")


class Canvas:
    """The page's Cytoscape canvas, used with the real mouse. Points are pixels from its corner."""

    def __init__(self, page):
        self.page, self.surface = page, page.locator(".zhx-surface")
        self.surface.locator("canvas").first.wait_for()
        self.settle()

    def settle(self):
        """Wait until the dashboard has answered the last change."""
        self.page.locator('.zhx-frame[aria-busy="false"]').wait_for()

    def ask(self, expression):
        return self.surface.evaluate(f"({{ _cyreg: {{ cy }} }}) => {expression}")

    def points(self, selector="node"):
        """Where the vertices that a Cytoscape selector picks are, from left to right."""
        found = self.ask(f"cy.nodes({selector!r}).map((node) => node.renderedPosition())")
        return sorted((round(point["x"]), round(point["y"])) for point in found)

    def _at(self, point):
        box = self.surface.bounding_box()
        return box["x"] + point[0], box["y"] + point[1]

    def click(self, point, double=False):
        self.page.mouse.click(*self._at(point), click_count=1 + double)

    def drag(self, start, *stops, button="left"):
        mouse = self.page.mouse
        mouse.move(*self._at(start))
        mouse.down(button=button)
        for stop in stops:
            mouse.move(*self._at(stop), steps=4)
        mouse.up(button=button)

    def keys(self, *chords):
        for chord in chords:
            self.page.keyboard.press(chord)
