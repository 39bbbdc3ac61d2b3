"""Find a Chromium for Playwright. Run as a script, it installs one if there is none."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
_MAC_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def find(playwright):
    candidates = [
        os.environ.get("ECGWEB_CHROMIUM"),
        *map(shutil.which, _NAMES),
        playwright.chromium.executable_path,
        _MAC_CHROME,
    ]
    return next((path for path in candidates if path and Path(path).is_file()), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=find(playwright), args=_QUIET)


def without_cookies(playwright, profile):
    """Return a browser whose user has blocked all cookies, and with them all storage."""
    (profile / "Default").mkdir(parents=True)
    preferences = {"profile": {"default_content_setting_values": {"cookies": 2}}}
    (profile / "Default" / "Preferences").write_text(json.dumps(preferences))
    return playwright.chromium.launch_persistent_context(
        profile, executable_path=find(playwright), args=_QUIET
    )


def install():
    if shutil.which("apt-get") and os.geteuid() == 0:
        subprocess.run(["apt-get", "update", "-qq"], check=False)
        subprocess.run(["apt-get", "install", "-y", "-qq", "chromium"], check=False)
    if not shutil.which("chromium"):
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=False)


if __name__ == "__main__":
    with sync_playwright() as playwright:
        if not find(playwright):
            install()
        if not find(playwright):
            sys.exit("Chromium could not be installed. Install it, or set ECGWEB_CHROMIUM to it.")
