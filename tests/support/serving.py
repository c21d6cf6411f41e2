"""Start `treemt serve` as a user would, and a headless browser to look at it."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import urlsplit

_QUIET = ["gpu", "quic", "background-networking", "component-update", "sync"]


class Server:
    def __init__(self, process, url):
        self.process, self.url, self.port = process, url, urlsplit(url).port

    def request(self, method, path, body=None, **headers):
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as connection:
            connection.request(method, path, body, {"Content-Type": "application/json", **headers})
            response = connection.getresponse()
            return response.status, response.read().decode()

    def ask(self, name, **fields):
        status, body = self.request("POST", f"/api/{name}", json.dumps(fields))
        assert status == 200, body
        return json.loads(body)


@contextmanager
def serving(*arguments):
    command = [sys.executable, "-m", "treemt", "serve", "--port", "0", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            url = process.stdout.readline().strip()
            assert url, "the server did not start"
            yield Server(process, url)
        finally:
            process.send_signal(signal.SIGINT)


def find_browser():
    """The paths of Chromium and its driver, or None. Naming both keeps Selenium from downloading any."""
    paths = shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which("chromedriver")
    return paths if all(paths) else None


def open_browser():
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location, driver = find_browser()
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium's sandbox refuses to run as root.
    flags = ["headless", "no-first-run", "window-size=1500,950", *["no-sandbox"] * is_root]
    for flag in [*flags, *(f"disable-{name}" for name in _QUIET)]:
        options.add_argument(f"--{flag}")
    return webdriver.Chrome(options, webdriver.ChromeService(driver))
