"""Chromium, driven as a reader would drive it. Nothing is downloaded: both programs are taken from PATH."""

import json
import os
import shutil

from selenium import webdriver
from selenium.common import exceptions
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

CHROMIUM, DRIVER = shutil.which("chromium") or shutil.which("chromium-browser"), shutil.which("chromedriver")
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage"
)
NOT_YET = (
    exceptions.NoSuchElementException,
    exceptions.StaleElementReferenceException,
    exceptions.ElementNotInteractableException,
    exceptions.ElementClickInterceptedException,
)


class Browser:
    def __init__(self):
        options = webdriver.ChromeOptions()
        options.binary_location = CHROMIUM
        for flag in FLAGS.split() + ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
        self.driver = webdriver.Chrome(options, webdriver.ChromeService(executable_path=DRIVER))

    def open(self, path, address="", width=1280, height=900):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        self.driver.get("about:blank")
        self.driver.get(path.as_uri() + address)
        return self

    def one(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def text(self, selector):
        return self.one(selector).text

    def link(self, words, within="body"):
        return self.one(within).find_element(By.PARTIAL_LINK_TEXT, words)

    def rows(self, selector="#explorer tbody tr:not(.because)"):
        script = "return [...document.querySelectorAll(arguments[0])].map(r => [...r.cells].map(c => c.textContent))"
        return self.driver.execute_script(script, selector)

    def press(self, *keys):
        ActionChains(self.driver, duration=0).send_keys(*keys).perform()

    @property
    def focused(self):
        return self.driver.switch_to.active_element

    def tab_to(self, name):
        """Press Tab until the focus is on what a screen reader would call `name`."""
        for _ in range(150):
            self.press(Keys.TAB)
            if self.focused.accessible_name == name:
                return
        raise AssertionError(f"Tab never reaches {name}")

    def until(self, condition, seconds=120):
        """An element that is not drawn yet, is being drawn again or is covered for now is waited for too."""
        wait = WebDriverWait(self.driver, seconds, poll_frequency=0.05, ignored_exceptions=NOT_YET)
        try:
            return wait.until(lambda _: condition())
        except exceptions.TimeoutException:
            if found := condition():  # or it raises what was in the way
                return found
            raise

    def complaints(self):
        """Since last asked: all in the console but our refusals, and each request for anything but the page."""
        events = (json.loads(entry["message"])["message"] for entry in self.driver.get_log("performance"))
        requests = [event["params"] for event in events if event["method"] == "Network.requestWillBeSent"]
        urls = [each["request"]["url"] for each in requests if each["documentURL"].startswith("file:")]
        extra = [url for url in urls if not url.startswith("data:") and not url.partition("#")[0].endswith(".html")]
        remote = [url for url in urls if not url.startswith(("file:", "data:"))]
        logged = (entry["message"] for entry in self.driver.get_log("browser"))
        return [each for each in logged if "a status of 422" not in each] + extra + remote
