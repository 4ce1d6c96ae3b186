"""Remakes page.png, beside this file: `python docs/page.py`. Needs the test extra and chromium."""

import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

EXAMPLE = "gps-mask"
WINDOW = {"width": 1366, "height": 720}


def screenshot(address: str) -> bytes:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--no-sandbox"])
        page = browser.new_page(viewport=WINDOW, reduced_motion="reduce")
        page.set_default_timeout(600_000)
        page.goto(address)
        page.click("#examples-button")
        page.locator("#examples").get_by_text(EXAMPLE, exact=True).click()
        page.click("#solve")
        page.wait_for_selector("#status.met, #status.missed")
        page.mouse.move(0, 0)
        return page.screenshot()


def main() -> None:
    command = [sys.executable, "-m", "mbpf", "--serve", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            picture = screenshot(next(word for word in server.stdout.readline().split() if "://" in word))
        finally:
            server.terminate()
    Path(__file__).with_suffix(".png").write_bytes(picture)


if __name__ == "__main__":
    main()
