"""Write the demo's files."""

from collections.abc import Iterable
from fractions import Fraction
from pathlib import Path

import numpy as np

from videotex.demo.comparison import side_by_side
from videotex.demo.sea import Sea
from videotex.files.whole import check_output
from videotex.jobs.options.declared import EnlargeOptions, ExtendOptions, LoopOptions
from videotex.jobs.options.values import Time
from videotex.jobs.results.result import Result
from videotex.jobs.run import run_job
from videotex.media.reading.arrays import ArrayClip
from videotex.media.reading.video import FileClip
from videotex.media.writing.formats import choose_format
from videotex.media.writing.video import write_video
from videotex.progress import Progress, track

WIDTH, HEIGHT, FRAMES, RATE = 640, 360, 180, Fraction(30)
OTHER_FILES = ("source", "comparison", "extended", "enlarged")
LONGER = 2  # times the source
CYCLES = 3  # in the comparison, for players that do not repeat


def run_demo(folder: Path, overwrite: bool, progress: Progress) -> tuple[Result, dict[str, Path]]:
    """The loop's result, and the other files by what they hold."""
    loop, others = folder / "loop.mp4", {name: folder / f"{name}.mp4" for name in OTHER_FILES}
    source, comparison, extended, enlarged = others.values()
    for path in (loop, *others.values()):
        check_output(path, [], overwrite)

    def write(path: Path, frames: Iterable[np.ndarray], stage: str, repeat: int) -> None:
        clip = ArrayClip(np.stack(list(frames)), RATE)
        write_video(
            path,
            clip.frames,
            clip.expected_frames,
            clip.format,
            choose_format(path, clip.format),
            repeat=repeat,
            overwrite=overwrite,
            progress=lambda _, done, total: progress(stage, done, total),
        )

    sea = Sea(WIDTH, HEIGHT, np.random.default_rng(0))
    drawn = (sea.frame(float(t / RATE)) for t in range(FRAMES))
    write(source, track(drawn, progress, "Drawing a sea", FRAMES), "Saving it", 1)
    result = run_job(source, loop, LoopOptions(overwrite=overwrite), progress)

    clip, used = FileClip(source), result.source_frames
    frames = np.stack([clip.to_array(frame) for frame in clip.frames(used.start, used.stop)])
    write(comparison, side_by_side(frames, np.stack(list(result.frames()))), "Comparing", CYCLES)

    longer = Time(Fraction(LONGER * FRAMES), in_frames=True)
    run_job(source, extended, ExtendOptions(duration=longer, overwrite=overwrite), progress)
    # An upright strip from beside the sun, since a sea should have only one.
    strip, wide = (WIDTH // 8 * 3, HEIGHT, 0, 0), (WIDTH, HEIGHT)
    options = EnlargeOptions(crop=strip, size=wide, loop=True, overwrite=overwrite)
    run_job(source, enlarged, options, progress)
    return result, others
