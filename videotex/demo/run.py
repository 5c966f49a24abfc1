"""Write the demo's files."""

from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

import numpy as np

from videotex.demo.comparison import long_crossfade, side_by_side
from videotex.demo.page import page_of
from videotex.demo.scenes import RATE, open_sea, pan_along_a_shore, with_a_turbine
from videotex.files.whole import check_output, written_whole
from videotex.jobs.options.declared import (
    EnlargeOptions,
    ExtendOptions,
    LoopOptions,
    PanoramaOptions,
)
from videotex.jobs.options.values import Time
from videotex.jobs.results.result import Result
from videotex.jobs.run import run_job
from videotex.media.reading.arrays import ArrayClip
from videotex.media.writing.codecs import Wishes
from videotex.media.writing.formats import choose_format
from videotex.media.writing.video import write_video
from videotex.progress import Progress, track

WIDTH, HEIGHT, FRAMES, PAN_FRAMES = 640, 360, 150, 210
VIDEOS = ("source", "crossfade", "comparison", "sea", "extended", "enlarged", "pan", "panorama")
CYCLES = 3  # The comparison has so many, for players that do not repeat.


def run_demo(folder: Path, overwrite: bool, progress: Progress) -> tuple[Result, dict[str, Path]]:
    """The loop's result, and the other files by what they hold."""
    paths = {name: folder / f"{name}.mp4" for name in VIDEOS} | {"page": folder / "index.html"}
    loop = folder / "loop.mp4"
    for path in (loop, *paths.values()):
        check_output(path, [], overwrite)

    def drawn(frames: Iterable[np.ndarray], stage: str, count: int) -> np.ndarray:
        return np.stack(list(track(frames, progress, stage, count)))

    def write(name: str, frames: np.ndarray, repeat: int = 1) -> None:
        clip, path = ArrayClip(frames, Fraction(RATE)), paths[name]
        write_video(
            path,
            clip.frames,
            clip.expected_frames,
            clip.format,
            choose_format(path, clip.format, Wishes(draft=True)),
            repeat=repeat,
            overwrite=overwrite,
            progress=lambda _, done, total: progress("Saving", done, total),
        )

    sea = drawn(open_sea(WIDTH, HEIGHT, FRAMES), "Drawing a sea", FRAMES)
    source = np.stack([with_a_turbine(picture, number) for number, picture in enumerate(sea)])
    write("sea", sea)
    write("source", source)
    write("crossfade", faded := long_crossfade(source))
    result = run_job(paths["source"], loop, LoopOptions(overwrite=overwrite), progress)
    write("comparison", side_by_side(faded, np.stack(list(result.frames()))), CYCLES)
    del sea, source, faded

    longer = ExtendOptions(duration=Time(Fraction(2 * FRAMES), True), overwrite=overwrite)
    run_job(paths["sea"], paths["extended"], longer, progress)
    wider = EnlargeOptions(size=(2 * WIDTH, HEIGHT), keep="center", loop=True, overwrite=overwrite)
    run_job(paths["sea"], paths["enlarged"], wider, progress)
    write("pan", drawn(pan_along_a_shore(WIDTH, HEIGHT, PAN_FRAMES), "Drawing a pan", PAN_FRAMES))
    run_job(paths["pan"], paths["panorama"], PanoramaOptions(overwrite=overwrite), progress)
    with written_whole(paths["page"], overwrite) as partial:
        partial.write_text(page_of(paths | {"loop": loop}), encoding="utf-8")
    return result, paths
