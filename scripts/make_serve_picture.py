"""Remake docs/images/serve.png: the page of `pvsim serve`, at the battery of a bundled mini-grid.

Needs the dev extra, and chromium on PATH or playwright's own.
"""

import io
import shutil
import tempfile
import threading
from pathlib import Path

from make_report_picture import OFFLINE
from PIL import Image
from playwright.sync_api import sync_playwright

from pvsim.web.server import Server

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "images" / "serve.png"


def screenshot(address: str) -> bytes:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        page = browser.new_page(viewport={"width": 1280, "height": 680})
        page.goto(f"{address}#view=plant&plant=bundled:pv-diesel&at=battery")
        page.get_by_text("From lithium-battery").first.click()
        page.wait_for_selector(".totals li", timeout=120_000)
        return page.screenshot()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder), port=0)
        serving = threading.Thread(target=server.run)
        serving.start()
        try:
            picture = Image.open(io.BytesIO(screenshot(server.address))).convert("RGB")
        finally:
            server.stop()
            serving.join()
    picture.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(PICTURE, optimize=True)
    print(f"{PICTURE}: {PICTURE.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
