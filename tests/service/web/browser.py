"""Chromium and the programs under test, in a network namespace that has no way out."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException, TimeoutException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import WebDriverWait

TOP = Path(__file__).resolve().parents[3]
WEIR = str(Path(os.environ.get("WEIR_BUILD", TOP / "build")).resolve() / "weir")
# For a test that has hung. It is no measure of speed.
PATIENCE = 120
# Cytoscape.js keeps its graph on its container.
GRAPH = "document.getElementById('map')._cyreg.cy"


def isolate():
    """Starts this program again in a namespace of its own, if the system allows."""
    if "WEIR_ISOLATED" in os.environ:
        subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    elif subprocess.run(["unshare", "--net", "true"], capture_output=True).returncode == 0:
        os.execvpe("unshare", ["unshare", "--net", sys.executable, "-B", *sys.argv], os.environ | {"WEIR_ISOLATED": "1"})


class Page(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in ["headless", "disable-gpu", "disable-dev-shm-usage", "disable-background-networking",
                     "disable-component-update", "window-size=1400,950"]:
            options.add_argument(f"--{flag}")
        if os.geteuid() == 0:
            options.add_argument("--no-sandbox")
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        cls.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        cls.addClassCleanup(cls.driver.quit)

    def setUp(self):
        self.scratch = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def tearDown(self):
        faults = [entry for entry in self.driver.get_log("browser") if entry["source"] != "network"]
        self.driver.get("about:blank")
        self.assertEqual(faults, [])

    def start(self, *arguments):
        """Returns the process, and the file that has what it prints."""
        log = self.scratch / f"{arguments[0]}.log"
        with log.open("w") as out:
            process = subprocess.Popen([WEIR, *map(str, arguments)], stdin=subprocess.PIPE, stdout=out, stderr=out)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process, log

    def view(self, *arguments):
        _, log = self.start("view", "--port", 0, *arguments)
        self.driver.get(self.until(lambda: re.search(r"http://\S+", log.read_text()), log.read_text)[0])
        self.expect("#summary", "router")

    def until(self, condition, seen=str):
        try:
            return WebDriverWait(self.driver, PATIENCE, 0.05, [StaleElementReferenceException]).until(lambda _: condition())
        except TimeoutException:
            return self.fail(seen())

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def text(self, selector):
        return " ".join(" ".join(element.text for element in self.driver.find_elements(By.CSS_SELECTOR, selector)).split())

    def expect(self, selector, part):
        self.until(lambda: part in self.text(selector), lambda: f"{selector} lacks {part!r}: {self.text('body')}")

    def type(self, selector, text):
        self.find(selector).clear()
        self.find(selector).send_keys(text)

    def press(self, label):
        self.until(lambda: self.driver.find_elements(By.XPATH, f"//button[text()='{label}']"))[0].click()

    def drawn(self, selector, what="id()"):
        return sorted(self.driver.execute_script(f"return {GRAPH}.$(arguments[0]).map(element => element.{what})", selector))

    def tap(self, selector):
        """Clicks with the mouse, where the router or link is drawn."""
        place = self.driver.execute_script(
            f"const drawn = {GRAPH}.$(arguments[0])[0]; return drawn.isNode() ? drawn.renderedPosition() : drawn.renderedMidpoint()",
            selector)
        area = self.find("#map")
        x, y = place["x"] - area.size["width"] / 2, place["y"] - area.size["height"] / 2
        ActionChains(self.driver).move_to_element_with_offset(area, round(x), round(y)).click().perform()
