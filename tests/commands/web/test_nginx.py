"""The manual's nginx block, in front of a real server on loopback."""

import shutil
import socket
import subprocess
import time

import httpx
import pytest

from tests.commands.web.console.browsing import serving
from tests.test_docs import blocks

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


@pytest.fixture
def proxy(served, location, tmp_path):
    if NGINX is None:
        pytest.skip("nginx is not installed")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    [block] = blocks("docs/operations/serving.md", "nginx")
    folders = "".join(f"{name}_temp_path {name};" for name in TEMPORARY)
    with serving(location) as upstream:
        (tmp_path / "nginx.conf").write_text(
            "daemon off; master_process off; pid nginx.pid; events {}"
            f"http {{ access_log off; {folders} server {{ listen 127.0.0.1:{port};"
            f"{block.replace('http://127.0.0.1:8000', upstream)} }} }}"
        )
        with subprocess.Popen([NGINX, "-p", tmp_path, "-c", "nginx.conf", "-e", "log"]) as nginx:
            try:
                while not (tmp_path / "nginx.pid").exists():
                    assert nginx.poll() is None
                    time.sleep(0.02)
                yield f"http://127.0.0.1:{port}"
            finally:
                nginx.terminate()


def test_a_refusal_before_the_body_is_read_reaches_the_client(proxy):
    files = {"file": ("large.csv", b"x" * 5_000_000)}
    # nginx drops a connection whose request it has not read, so none is used twice.
    with httpx.Client(base_url=proxy, headers={"Connection": "close"}, trust_env=False) as client:
        statuses = [client.post("/api/v1/imports/cash", files=files).status_code for _ in range(20)]
    assert statuses == [401] * 20
