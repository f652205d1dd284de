"""The report's slider, in headless Chromium."""

import subprocess
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

PROGRAM = Path(__file__).resolve().parents[2] / "build/dtcrit"


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    command = [
        PROGRAM,
        "report",
        "beeler-reuter",
        "--scheme=fbe,rl-fbe",
        "--end-time=30",
        "--no-advice",
        "--output",
        path,
    ]
    subprocess.run(command, check=True, capture_output=True)
    return path.as_uri()


def browser_with(scripts):
    options = webdriver.ChromeOptions()
    # Chromium's sandbox does not start as root, which is how containers run. No name resolves, so it is offline.
    for argument in (
        "--headless=new",
        "--no-sandbox",
        "--disable-dev-shm-usage",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ):
        options.add_argument(argument)
    options.add_experimental_option(
        "prefs", {"profile.managed_default_content_settings.javascript": 1 if scripts else 2}
    )
    return webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)


def test_the_keyboard_moves_the_eigenvalues_and_the_first_to_leave_is_named(page):
    with browser_with(scripts=True) as browser:
        browser.get(page)
        assert not browser.find_element(By.ID, "still").is_displayed()
        explicit, exponential = browser.find_elements(By.CSS_SELECTOR, "#slider figure")
        stiffest = explicit.find_element(By.TAG_NAME, "circle")
        before = float(stiffest.get_dom_attribute("cx"))
        assert "all inside. The first to leave will be ina.m, at 0.0244 ms" in explicit.text

        browser.find_element(By.TAG_NAME, "input").send_keys(Keys.ARROW_RIGHT * 10)
        assert float(stiffest.get_dom_attribute("cx")) == pytest.approx(before * 10**0.2)
        assert stiffest.get_dom_attribute("class") == "outside"
        assert "The first to leave was ina.m" in explicit.text
        assert "all inside" in exponential.text
        assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
        assert browser.get_log("browser") == []


def test_without_scripts_the_still_picture_shows(page):
    with browser_with(scripts=False) as browser:
        browser.get(page)
        assert browser.find_element(By.CSS_SELECTOR, "#still img").size["height"] > 100
        assert not browser.find_element(By.ID, "slider").is_displayed()
