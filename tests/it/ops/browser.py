"""Usage: browser.py URL

Opens a status page in headless Chromium and prints what it saw, as JSON. It fails unless the page
updates itself, says so when it is cut off, and recovers. Of a file: URL it tells only how the page
fits a telephone.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time

PATIENCE_S = 150
FLAGS = [
    "--headless",
    "--no-sandbox",
    "--disable-gpu",
    "--no-first-run",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--remote-debugging-pipe",
]
TELEPHONE = {"width": 390, "height": 800, "deviceScaleFactor": 1, "mobile": False}
# With every fold open: what has to be scrolled sideways, the least size at which a drawing's
# text is shown, and the labels of a drawing that cover each other.
FIT = """(() => {
    const all = (selector, within = document) => [...within.querySelectorAll(selector)];
    all("details").forEach(fold => fold.open = true);
    const texts = within => all("svg text", within).filter(text => text.getBBox().width > 0);
    const size = text => parseFloat(getComputedStyle(text).fontSize)
        * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b);
    const cover = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4;
    const covered = figure => {
        const boxes = texts(figure).map(text => [text.textContent, text.getBoundingClientRect()]);
        return boxes.filter((a, place) => boxes.slice(0, place).some(b => cover(a[1], b[1])));
    };
    return {
        scrolled: all("html, .table").filter(part => part.scrollWidth > part.clientWidth)
            .map(part => part.innerText.slice(0, 60)),
        least_text_px: Math.min(...texts(document).map(size)),
        covered: all("figure").flatMap(covered).map(box => box[0]),
    };
})()"""


class Browser:
    """Speaks the DevTools protocol, which Chromium reads on descriptor 3 and writes on 4."""

    def __init__(self, profile):
        script = 'exec chromium "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1'
        command = ["sh", "-c", script, "sh", *FLAGS, f"--user-data-dir={profile}"]
        self.process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self.unread, self.events, self.session = b"", [], {}

    def open(self, url):
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Network", "Page", "Log", "Runtime"):
            self.call(f"{domain}.enable")
        self.call("Page.navigate", url=url)

    def call(self, method, **params):
        request = {"id": 1, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        self.process.stdin.flush()
        while "id" not in (message := self.receive()):
            self.events.append(message)
        assert "result" in message, message
        return message["result"]

    def receive(self):
        while b"\0" not in self.unread:
            more = os.read(self.process.stdout.fileno(), 1 << 16)
            assert more, "Chromium has ended"
            self.unread += more
        message, self.unread = self.unread.split(b"\0", 1)
        return json.loads(message)

    def value(self, expression):
        answer = self.call(
            "Runtime.evaluate", expression=expression, returnByValue=True
        )
        return answer["result"].get("value")

    def until(self, expression):
        while not (value := self.value(expression)):
            time.sleep(0.2)
        return value

    def each(self, selector, field):
        return self.value(
            f"[...document.querySelectorAll('{selector}')].map(part => part.{field})"
        )

    def heard(self, *methods):
        return [event["params"] for event in self.events if event["method"] in methods]

    def close(self):
        """Chromium quits when its pipe closes."""
        self.process.stdin.close()
        try:
            self.process.wait(20)
        except subprocess.TimeoutExpired:
            self.process.kill()


def on_a_telephone(browser):
    browser.call("Emulation.setDeviceMetricsOverride", **TELEPHONE)
    browser.until("document.querySelector('main') && document.readyState == 'complete'")
    return {"telephone": browser.value(FIT)}


def look(browser):
    epoch = "document.querySelector('.lead')?.textContent.split(',')[0]"
    first = browser.until(epoch)
    browser.until(f"{epoch} != {json.dumps(first)}")
    seen = {
        "cells": browser.each("td", "textContent"),
        "on_map": browser.each("circle title", "textContent"),
        "ids": browser.each("[id]", "id"),
        "satellites": browser.each(".board span", "title"),
        "complaints": browser.heard("Log.entryAdded", "Runtime.exceptionThrown"),
    } | on_a_telephone(browser)
    browser.call("Network.setBlockedURLs", urls=["*"])
    browser.until("outage.checkVisibility()")
    browser.call("Network.setBlockedURLs", urls=[])
    browser.until("!outage.checkVisibility()")
    requests = browser.heard("Network.requestWillBeSent")
    return seen | {
        "requests": [request["request"]["url"] for request in requests],
        "loads": sum(request["type"] == "Document" for request in requests),
    }


def give_up(*_):
    raise TimeoutError


if __name__ == "__main__":
    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(PATIENCE_S)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        browser = Browser(profile)
        try:
            browser.open(sys.argv[1])
            is_file = sys.argv[1].startswith("file:")
            print(json.dumps(on_a_telephone(browser) if is_file else look(browser)))
        finally:
            browser.close()
