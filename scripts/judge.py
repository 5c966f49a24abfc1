"""Judge videotex's loops against a long cross-fade, from decoded pixels alone.

    .venv/bin/python scripts/judge.py [FOLDER] [--only NAME ...]

With no folder it draws some scenes of its own. Each clip is looped both ways, and each loop is cut
into cells and set beside the source. A cell is flawed if at any moment it does one of these by more
than the source ever does there:

jumps    It changes from one frame to the next: a cut, or a pop.
fades    It loses contrast: the middle of a dissolve.
doubles  Its edges grow many and faint, not few and strong: two pictures at once.

The figure is the percentage of cells with a flaw, so real footage has 0, and less is better. It
goes by area, so one small thing that doubles counts for little. It cannot see that motion runs
backwards, so the share of the clip that a loop keeps, and any note of that, are given too.
"""

import argparse
import statistics
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import av
import cv2
import numpy as np

import videotex
from videotex.demo.comparison import long_crossfade
from videotex.demo.scenes import open_sea, with_a_turbine

SIDE, CELL = 384, 16  # Clips are judged at most so many pixels long, in cells of so many.
LONGEST = 900  # Only so many frames of a clip are used.
LASTING = 5  # A loss of contrast counts if it lasts this many frames.
JUMP, FADE, DOUBLE = 1.25, 0.88, 0.96  # A flaw passes the source's extreme by these factors.
SAME = 0.9  # Two frames whose detail correlates this well are the same one.
NOISE = 1.0  # A change or an edge of fewer grey levels than this is not seen.


def traits(frames: np.ndarray) -> np.ndarray:
    """(3, y, x): each cell's largest step, least contrast, and least sparseness of edges."""
    grid, found = [max(side // CELL, 1) for side in frames.shape[2:0:-1]], []

    def cells(plane: np.ndarray) -> np.ndarray:
        return cv2.resize(plane, grid, interpolation=cv2.INTER_AREA)

    greys = [cv2.cvtColor(frame, cv2.COLOR_RGB2GRAY) for frame in frames]
    # A slight blur forgives the resampling of a steadied shot.
    soft = [cv2.GaussianBlur(grey.astype(np.float32), (0, 0), 1) for grey in greys]
    for before, now in pairwise(soft):
        edges = cv2.magnitude(*(cv2.Sobel(now, -1, *way, scale=1 / 4) for way in ((1, 0), (0, 1))))
        contrast = np.sqrt(cells(edges**2)) + NOISE
        step = np.sqrt(cells((now - before) ** 2)) + NOISE
        found.append((step, contrast, contrast / (cells(edges) + NOISE)))
    steps, *lasting = np.swapaxes(found, 0, 1)
    runs = np.lib.stride_tricks.sliding_window_view(lasting, min(LASTING, len(steps)), axis=1)
    return np.array([steps.max(0), *runs.mean(-1).min(1)])


def lies_in_place(source: np.ndarray, loop: np.ndarray) -> bool:
    """Whether some frame of a loop has a source frame's detail, in place. Steadying moves it."""

    def details(frames: np.ndarray) -> np.ndarray:
        rows = np.diff(frames[:, ::4, :, 1].astype(np.float32), axis=2).reshape(len(frames), -1)
        return rows / (np.linalg.norm(rows, axis=1, keepdims=True) + NOISE)

    return bool((details(source) @ details(loop[::10]).T).max() > SAME)


def flawed(source: np.ndarray, loop: np.ndarray, moved: bool) -> float:
    """If the picture may have `moved`, a cell may also do what its neighbours do in the source."""
    near = np.ones((3, 3) if moved else (1, 1), np.uint8)
    real, made = traits(source), traits(np.concatenate([loop, loop[:LASTING]]))
    most, (least, sparsest) = cv2.dilate(real[0], near), (cv2.erode(x, near) for x in real[1:])
    flaws = (made[0] > JUMP * most) | (made[1] < FADE * least) | (made[2] < DOUBLE * sparsest)
    return 100 * float(flaws.mean())


def decoded(path: Path, most: int | None, size: tuple[int, ...] | None = None) -> np.ndarray:
    with av.open(f"file:{path}") as file:
        frames = []
        for frame in file.decode(video=0):
            picture = np.rot90(frame.to_ndarray(format="rgb24"), round(frame.rotation / 90))
            scale = min(SIDE / max(picture.shape), 1)
            size = size or tuple(round(side * scale) for side in picture.shape[1::-1])
            frames.append(cv2.resize(picture, size, interpolation=cv2.INTER_AREA))
            if len(frames) == most:
                break
    return np.array(frames)


def judged(origin: Path | np.ndarray, work: Path) -> tuple[float, float, str]:
    """Our figure, the cross-fade's, and remarks."""
    source = decoded(origin, LONGEST) if isinstance(origin, Path) else origin
    size, end = source.shape[2:0:-1], f"{len(source)}f"
    result = videotex.loop(origin, work / "loop.mkv", size=size, end=end, lossless=True)
    loop = decoded(work / "loop.mkv", None, source.shape[2:0:-1])
    remarks = [f"keeps {len(loop) / len(source):.2f}"]
    remarks += ["to and fro"] * any("to and fro" in note for note in result.notes)
    remarks += ["warns"] * (result.worst is not None)
    moved = not lies_in_place(source, loop)  # The cross-fade is given the same allowance.
    ours, theirs = (flawed(source, one, moved) for one in (loop, long_crossfade(source)))
    return ours, theirs, ", ".join(remarks + ["steadied"] * moved)


def scenes() -> Iterator[tuple[str, np.ndarray]]:
    sea = np.stack(list(open_sea(SIDE, SIDE * 9 // 16, 150)))
    yield "sea", sea
    yield "turbine", np.stack([with_a_turbine(picture, n) for n, picture in enumerate(sea)])
    yield "dusk", (sea * np.linspace(1, 0.75, len(sea))[:, None, None, None]).astype(np.uint8)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="clips, without the extension")
    arguments = parser.parse_args()
    if arguments.folder and not arguments.folder.is_dir():
        parser.error(f"{arguments.folder} is no folder")
    files = sorted(arguments.folder.glob("[!.]*.*")) if arguments.folder else []
    clips = ((file.stem, file) for file in files) if arguments.folder else scenes()
    figures = []
    print(f"{'clip':24}videotex  cross-fade")
    for name, origin in (clip for clip in clips if clip[0] in (arguments.only or clip[:1])):
        try:
            with TemporaryDirectory() as work:
                ours, theirs, remarks = judged(origin, Path(work))
        except (videotex.VideotexError, av.FFmpegError, IndexError) as error:
            print(f"{name:24}skipped: {error}")
            continue
        figures.append((ours, theirs))
        print(f"{name:24}{ours:8.0f}{theirs:12.0f}  {remarks}", flush=True)
    for average in (statistics.median, statistics.mean) if figures else ():
        ours, theirs = map(average, zip(*figures, strict=True))
        print(f"{average.__name__:24}{ours:8.1f}{theirs:12.1f}")


if __name__ == "__main__":
    main()
