import threading

import pytest
from playwright.sync_api import expect
from web.tab import PATIENCE, Tab

from bayesrisk.web.server import Server
from bayesrisk.web.settings import Settings


@pytest.fixture(scope="module")
def server():
    """On a free port of loopback."""
    started = Server()
    thread = threading.Thread(target=started.serve, daemon=True)
    thread.start()
    yield started
    started.stop()
    thread.join(10)
    assert started.jobs.wait(seconds=120)


@pytest.fixture
def new_tab(browser, server, tmp_path):
    """No tab may raise an error, open a dialog, or ask for anything but the server's own addresses."""
    context, faults = browser.new_context(viewport={"width": 1280, "height": 720}, reduced_motion="reduce"), []
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    context.set_default_timeout(PATIENCE)
    expect.set_options(timeout=PATIENCE)

    def opened():
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("request", lambda asked: asked.url.startswith((server.address, "data:")) or faults.append(asked.url))
        page.goto(server.address)
        return Tab(page, tmp_path).idle()

    yield opened
    context.close()
    assert faults == []


@pytest.fixture
def tab(new_tab, monkeypatch):
    """A tab in which "Classical results only" starts out ticked, for tests that need no posterior."""
    of = Settings.of

    def classical(upload, sent):
        return of(upload, sent | {"values": [["no_bayes", True], *sent["values"]]})

    monkeypatch.setattr(Settings, "of", classical)
    return new_tab()
