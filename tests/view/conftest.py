import os
import shutil
import subprocess
import sys
from itertools import islice
from pathlib import Path

import pytest

import mvparse

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="session")
def proposer():
    """A parser that is poor enough to have doubts."""
    sentences = mvparse.read(Path(__file__).parents[2] / "cli" / "sample" / "train.pmt")
    return mvparse.train(list(islice(sentences, 40)), epochs=3)


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        (pytest.fail if os.environ.get("MVPARSE_REQUIRE_DATA") else pytest.skip)("no Chromium: run .ci/browser")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def tabs(browser):
    """Opens tabs. The test fails if a script throws, or if a page asks for anything but its own address."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    faults = []

    def open_tab(address):
        page = context.new_page()
        own = address.partition("?")[0]
        page.on("pageerror", faults.append)
        page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.goto(address)
        return page

    yield open_tab
    context.close()
    assert not faults


@pytest.fixture
def annotate():
    """Starts the command, and gives its process and its address."""
    processes = []

    def start(*args):
        command = [sys.executable, "-m", "mvparse", "annotate", *map(str, args)]
        processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return processes[-1], processes[-1].stdout.readline().strip()

    yield start
    for process in processes:
        process.kill()
        process.communicate()
