"""Remake the pictures in docs/pictures from the demo's footage. The screenshot needs chromium."""

import json
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory

import cv2
import numpy as np
from playwright.sync_api import expect, sync_playwright

from videotex.demo.run import run_demo
from videotex.media.reading.arrays import ArrayClip
from videotex.media.reading.video import FileClip
from videotex.media.writing.codecs import Wishes
from videotex.media.writing.formats import choose_format
from videotex.media.writing.video import write_video
from videotex.progress import silent

FOLDER = Path(__file__).parents[1] / "docs" / "pictures"
WIDTH, GAP = 880, 8  # A picture is so many pixels wide, and its parts lie so many apart.
QUALITY = [cv2.IMWRITE_WEBP_QUALITY, 82]


def frames_of(path: Path) -> np.ndarray:
    clip = FileClip(path)
    return np.stack([clip.to_array(frame) for frame in clip.frames()])


def fitted(picture: np.ndarray) -> np.ndarray:
    height = 2 * round(len(picture) * WIDTH / picture.shape[1] / 2)
    return cv2.resize(picture, (WIDTH, height), interpolation=cv2.INTER_AREA)


def write_above(name: str, sources: list[np.ndarray], result: np.ndarray) -> None:
    """Frames of a source, spread out over their result and at its scale, on a clear ground."""
    (height, width), room = sources[0].shape[:2], result.shape[1]
    if (scale := min((room + GAP) / len(sources) / (width + GAP), 1)) < 1:
        height, width = int(scale * height), int(scale * width)
    sheet = np.zeros((height + GAP + len(result), room, 4), np.uint8)
    lefts = np.linspace(0, room - width, len(sources)) if sources[1:] else [(room - width) / 2]
    for source, left in zip(sources, map(int, lefts), strict=True):
        small = cv2.resize(source, (width, height), interpolation=cv2.INTER_AREA)
        sheet[:height, left : left + width] = cv2.cvtColor(small, cv2.COLOR_RGB2BGRA)
    sheet[height + GAP :] = cv2.cvtColor(result, cv2.COLOR_RGB2BGRA)
    cv2.imwrite(str(FOLDER / name), fitted(sheet), QUALITY)


def write_animation(name: str, frames: np.ndarray) -> None:
    clip, path = ArrayClip(np.stack(list(map(fitted, frames))), Fraction(15)), FOLDER / name
    encoding = choose_format(path, clip.format, Wishes(crf=50))
    write_video(path, clip.frames, len(frames), clip.format, encoding, overwrite=True)


def write_screenshot(name: str, clip: Path) -> None:
    command = [sys.executable, "-m", "videotex", "ui", str(clip), "--no-browser", "--json"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server,
        sync_playwright() as tools,
    ):
        try:
            assert server.stdout is not None
            browser = tools.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            page.goto(json.loads(server.stdout.readline())["url"])
            expect(page.locator("#badge")).to_have_text("Draft", timeout=120_000)
            page.wait_for_timeout(1500)
            shot = cv2.imdecode(np.frombuffer(page.screenshot(), np.uint8), cv2.IMREAD_COLOR)
        finally:
            server.terminate()
    assert shot is not None
    cv2.imwrite(str(FOLDER / name), shot, QUALITY)


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    with TemporaryDirectory() as folder:
        result, files = run_demo(Path(folder), False, silent)
        cycle = frames_of(files["comparison"])[: result.frame_count : 2]
        # It begins in mid-fade, for a viewer that shows only the first frame.
        write_animation("loop.webp", np.roll(cycle, round(0.3 * len(cycle)), 0))
        write_above("enlarge.webp", [frames_of(files["sea"])[0]], frames_of(files["enlarged"])[0])
        pan = frames_of(files["pan"])
        write_above(
            "panorama.webp", list(pan[[0, len(pan) // 2, -1]]), frames_of(files["panorama"])[0]
        )
        write_screenshot("page.webp", files["source"].rename(Path(folder, "turbine.mp4")))


if __name__ == "__main__":
    main()
