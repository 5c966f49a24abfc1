"""Chromium, without the parts that use the processor and that no test sees."""

import re
import shutil
from contextlib import contextmanager

import pytest

NO_GPU = "--disable-gpu", "--disable-software-rasterizer"
# Each window would load its address bar's menus as web pages, for a second of processor time.
MENUS = "WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "WebUIOmniboxFullPopup"


@contextmanager
def chromium():
    """Playwright holds the thread's event loop meanwhile, so this cannot last a whole session."""
    path = shutil.which("chromium") or pytest.skip("no chromium on the PATH")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        # Only the last --disable-features counts, so ours must repeat Playwright's own.
        with playwright.chromium.launch(executable_path=path, args=NO_GPU) as plain:
            command = plain.new_browser_cdp_session().send("SystemInfo.getInfo")["commandLine"]
        features = ",".join([*re.findall(r"--disable-features=(\S+)", command), *MENUS])
        flags = [*NO_GPU, f"--disable-features={features}"]
        with playwright.chromium.launch(executable_path=path, args=flags) as browser:
            yield browser
