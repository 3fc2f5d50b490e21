"""Opening a page in headless Chromium, as a reader would."""

import base64
import json
import os
import re
import shutil
from contextlib import contextmanager

import pytest
from selenium import webdriver

_BROKEN_LINKS = """return [...document.links].map(a => a.getAttribute('href'))
    .filter(href => !href.startsWith('#') || !document.getElementById(href.slice(1)))"""
_BROKEN_PICTURES = "return [...document.images].filter(i => !i.naturalWidth).map(i => i.alt)"
_TEXTS = """return [...document.body.querySelectorAll('*')].flatMap(e => [...e.childNodes])
    .filter(node => node.nodeType == 3).map(node => node.data)"""
_REQUEST = "Network.requestWillBeSent"
_NOT_A_NUMBER = re.compile(r"(?<![\w-])(nan|<NA>)(?!\w)", re.IGNORECASE)


@contextmanager
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not (program and (driver := shutil.which("chromedriver"))):
        pytest.skip("Chromium and its driver are not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in "headless", "disable-background-networking", "window-size=1200,1500":
        options.add_argument(f"--{flag}")
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # without which Chromium refuses root
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    browser = webdriver.Chrome(options, webdriver.ChromeService(driver))
    try:
        yield browser
    finally:
        browser.quit()


def faults_of(browser, page):
    """Console messages, requests, broken links and pictures, and each "nan"."""
    browser.get("about:blank")
    for log in "browser", "performance":
        browser.get_log(log)
    browser.get(page.as_uri())
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    requests = [e["params"]["request"]["url"] for e in events if e["method"] == _REQUEST]
    charts = re.findall(r"data:image/svg\+xml;base64,([^\"]+)", page.read_text(encoding="utf-8"))
    labels = re.findall(r">([^<]+)</text>", "".join(base64.b64decode(c).decode() for c in charts))
    text = " ".join([*browser.execute_script(_TEXTS), *labels])
    return [
        *(f"console: {entry['message']}" for entry in browser.get_log("browser")),
        *(f"request: {u}" for u in requests if u != page.as_uri() and not u.startswith("data:")),
        *(f"link: {href}" for href in browser.execute_script(_BROKEN_LINKS)),
        *(f"picture: {name}" for name in browser.execute_script(_BROKEN_PICTURES)),
        *(f"nan: {text[max(0, m.start() - 40) : m.end()]}" for m in _NOT_A_NUMBER.finditer(text)),
    ]
