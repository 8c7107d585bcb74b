"""Real Chromium, and a real server on loopback."""

import os
import shutil
import socket
import threading
from contextlib import contextmanager

import pytest
import uvicorn
from playwright.sync_api import expect, sync_playwright

from commands.web.app import create_app

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@contextmanager
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("IME_LEDGER_REQUIRE_BROWSER") else pytest.skip
        stop("there is no Chromium on the PATH")
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=QUIET) as browser,
    ):
        yield browser


@contextmanager
def serving(database):
    server = uvicorn.Server(uvicorn.Config(create_app(database), log_level="warning"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            server.should_exit = True
            thread.join()


def sign_in(page, url, token):
    page.goto(url)
    page.fill("[name=token]", token)
    page.press("[name=token]", "Enter")
    page.wait_for_selector("#time", state="attached")
    return page


class ConsoleUser:
    """Works in the console by clicking and typing."""

    def __init__(self, page):
        self.page = page

    def go(self, section, *links):
        self.page.locator("header").get_by_role("link", name=section, exact=True).click()
        for name in links:
            self.page.locator("main").get_by_role("link", name=name, exact=True).first.click()

    def fill(self, **fields):
        for name, text in fields.items():
            field = self.page.locator(f'main [name="{name}"]')
            if field.evaluate("it => it.tagName") == "SELECT":
                field.select_option(text)
            else:
                field.fill(text)

    def send(self, **fields):
        self.fill(**fields)
        self.page.click("#send")

    def confirm(self):
        self.page.click("#confirm")
        self.sees_it_done()

    def sees_it_done(self):
        expect(self.page.locator(".done")).to_be_visible()

    def choose(self, name, content):
        file = {"name": name, "mimeType": "text/plain", "buffer": content.encode()}
        self.page.set_input_files("[name=file]", file)

    def upload(self, kind, name, content):
        self.page.click("header a[href='/upload']")
        self.fill(kind=kind)
        self.choose(name, content)
        self.page.click("#preview")
        self.confirm()
