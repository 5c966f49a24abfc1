import json
import os
import signal
import subprocess
import sys
import time
from http.client import HTTPConnection
from urllib.parse import quote, urlsplit

import pytest

from tests.browser import chromium


class Server:
    """`videotex ui`, with a temporary folder of its own."""

    def __init__(self, folder, *arguments):
        self.folder = folder
        command = [sys.executable, "-m", "videotex", "ui", "--no-browser", "--json", *arguments]
        self.process = subprocess.Popen(
            command,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | {"TMPDIR": str(folder)},
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self.url = json.loads(self.process.stdout.readline())["url"]
        self.address = urlsplit(self.url)

    def ask(self, method, path, body=None, **headers):
        """The status and the body. A path that starts with / gets no token."""
        connection = HTTPConnection(self.address.netloc, timeout=30)
        body = json.dumps(body) if isinstance(body, dict) else body
        path = path if path.startswith("/") else self.address.path + path
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        data = response.read()
        connection.close()
        is_json = response.getheader("content-type") == "application/json"
        return response.status, json.loads(data) if is_json else data

    def upload(self, path, name=None):
        return self.ask("POST", f"files?name={quote(name or path.name)}", path.read_bytes())[1][
            "key"
        ]

    def start(self, step, **order):
        return self.ask("POST", f"steps/{step}", order)[1]["key"]

    def wait(self, key, until=lambda state: state["status"] != "running"):
        for _ in range(1200):
            if until(state := self.ask("GET", f"jobs/{key}")[1]):
                return state
            time.sleep(0.05)
        raise TimeoutError(state)

    def stop(self):
        self.process.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGTERM))
        return self.process.communicate(timeout=30)[1]


@pytest.fixture
def launch(tmp_path_factory):
    servers = []

    def launch(*arguments):
        servers.append(Server(tmp_path_factory.mktemp("work"), *map(str, arguments)))
        return servers[-1]

    yield launch
    assert [s.stop() for s in servers if s.process.returncode is None] in ([], ["Stopped.\n"])


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("work"), "--max-upload", "1")
    yield server
    assert server.stop() == "Stopped.\n"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def page(browser):
    """A browser tab, which must end with no script error and nothing fetched from elsewhere."""
    with browser.new_context() as context:
        page = context.new_page()
        page.set_default_timeout(60_000)
        faults, fetched = [], []
        page.on("pageerror", lambda fault: faults.append(fault))
        page.on("console", lambda line: "Policy" in line.text and faults.append(line.text))
        page.on("request", lambda request: fetched.append(request.url))
        yield page
        assert faults == []
        assert [url for url in fetched if not url.startswith((fetched[0], "data:"))] == []
