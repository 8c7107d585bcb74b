import re
from collections.abc import Mapping

import pytest
from fastapi.testclient import TestClient


class Browser(TestClient):
    """Sends forms as a browser would: with the hidden fields of the page that they are on."""

    def hidden_fields(self, page, marker):
        form = next(each for each in page.text.split('method="post"')[1:] if marker in each)
        return dict(re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', form))

    def submit(self, page_url, action, files=None, **fields):
        hidden = self.hidden_fields(self.get(page_url), f'action="{action}')
        return self.post(action, data=hidden | fields, files=files)


class SignedIn(Mapping):
    """Signs a role in when a test first asks for its browser."""

    def __init__(self, app, tokens):
        self._app, self._tokens, self._browsers = app, tokens, {}

    def __getitem__(self, role):
        if role not in self._browsers:
            browser = self._browsers[role] = Browser(self._app, cookies={"lang": "en"})
            browser.submit("/sign-in", "/sign-in", token=self._tokens[role]).raise_for_status()
        return self._browsers[role]

    def __iter__(self):
        return iter(self._tokens)

    def __len__(self):
        return len(self._tokens)


@pytest.fixture
def stranger(app, client):
    return Browser(app, cookies={"lang": "en"})


@pytest.fixture
def console(app, client, tokens):
    """For each role, a browser that has signed in."""
    return SignedIn(app, tokens)
