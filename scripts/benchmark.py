"""Speed and memory on any folder of clips. Speeds are ratios between two runs, side by side.

    .venv/bin/python scripts/benchmark.py BENCHMARK FOLDER [--only NAME ...]

cut      The coarse-to-fine cut against the exact one, on one transition window of each clip.
echo     How much a frame of twice the width repeats itself, and its detail, beside the source.
loop     The whole command, and a draft, against ffmpeg transcoding as many frames.
uhd      The same on a 4K copy of each clip, without the draft.
extend   extend to 60 s, against ffmpeg transcoding the result.
memory   The peak of loop, on each clip and on one ten times as long.
search   Matching by FFT against direct sums, on 150x100x30 voxels of each clip.
paper    170x116x60 enlarged to 210x160 and looped, against the same with --quality exact.
widen    enlarge --loop to twice the width, against ffmpeg transcoding the result.
panorama The panorama of each clip, which is a pan, against ffmpeg transcoding the result.
sweep    The same for a 1080p pan of 20 s across copies of each clip, and for one of 60 s.
scaling  enlarge and extend, each against the same with four times the output.
hour     The peak of extend to a minute and to an hour, at 64 pixels wide.
still    A picture enlarged to 1024x1024, against G'MIC's syntexturize_matchpatch.
stroke   Two 1080p frames of each clip, merged on the page, against --quality exact.
start    videotex --help, against importing NumPy. It needs no clip.

Most need ffmpeg on the PATH; a transcode has the settings of the default MP4.
The serial share is the main thread's part of all processor time, which more cores cannot shorten.
Run nothing else meanwhile.
"""

import argparse
import math
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from itertools import islice, product
from pathlib import Path
from tempfile import TemporaryDirectory

import cv2
import numpy as np
from measure import RUNS, timed, videotex
from numpy.lib.stride_tricks import sliding_window_view

from videotex import VideotexError, enlarge, merge
from videotex.analysis.footage import usable_footage
from videotex.boxes import whole
from videotex.matching.optical_flow import detail
from videotex.matching.ssd import Matcher
from videotex.matching.transitions import find_transitions
from videotex.media.proxy import fit, read_proxy
from videotex.media.reading.video import FileClip
from videotex.media.writing.codecs import REPEATABLE
from videotex.seams.banded import banded_cut
from videotex.seams.costs import COST_POWER, Cost
from videotex.seams.mincut import exact_cut
from videotex.synthesis.joins.wipe_front import window_graph
from videotex.web.job_spec import read_job_spec
from videotex.web.library import Library
from videotex.web.merge_previewer import MergePreviewer
from videotex.web.strokes import masks_of

# (pixels, frames) of the windows that docs/performance.md reports. Other clips get the default.
WINDOWS = {"flag": (176 * 144, 60), "wheat": (240 * 136, 40), "fountain": (224 * 240, 60)}
DEFAULT_WINDOW = (240 * 136, 60)
COSTS = {"gradient": Cost("gradient"), "basic, squared": Cost("basic", COST_POWER)}
ECHO_SIDE, ECHO_SPAN = 768, 0.6  # A source is at most so long, and this share of it is sought.
ECHO_STEP = 20  # One frame in so many is measured.
AREA = cv2.INTER_AREA
PATIENCE = 25  # the exact run is stopped at this many times the standard one
H264 = {"crf": "18", "preset": "medium", "x264-params": REPEATABLE}
FFMPEG = ["ffmpeg", "-v", "error", "-nostdin", "-y"]


def transcode(source: Path, frames: int, work: Path) -> None:
    settings = [part for name, value in H264.items() for part in (f"-{name}", value)]
    command = [*FFMPEG, "-stream_loop", "-1", "-i", str(source), "-an", "-frames:v", str(frames)]
    command += ["-c:v", "libx264"]
    command += [*settings, "-pix_fmt", "yuv420p", "-movflags", "+faststart", str(work / "t.mp4")]
    subprocess.run(command, check=True)


def raced(work: Path, runs: int, *job: object, rival: Path | None = None) -> str:
    """A job against a transcode of `rival`, or of its own result, for as many frames.

    They take turns, since a shared machine's speed drifts.
    """
    output, ours, theirs = work / "out.mp4", math.inf, math.inf
    for _ in range(runs):
        (result, peak), took = timed(videotex, *job, "-o", output, runs=1)
        _, plain = timed(transcode, rival or output, result["frame_count"], work, runs=1)
        ours, theirs = min(ours, took), min(theirs, plain)
    return (
        f"{result['width']}x{result['height']}, {result['frame_count']} frames: {ours:.1f} s in "
        f"{peak:.2f} GB, transcode {theirs:.1f} s, ratio {ours / theirs:.2f}, "
        f"{result['serial']:.0%} serial"
    )


def cut(path: Path, work: Path) -> str:
    clip = FileClip(path)
    pixels, window = WINDOWS.get(path.stem, DEFAULT_WINDOW)
    proxy = read_proxy(clip, 0, None, fit(clip.format.shape, pixels))
    footage = usable_footage(proxy.thumbnails, clip.format.rate, clip.name)
    stretch = footage.longest
    window = min(window, len(stretch) - footage.periods.start, footage.periods.start)
    (best,) = find_transitions(proxy.thumbnails, stretch, footage.periods, [window], 1)
    end, start = (proxy.read(t, t + window) for t in (best.start + best.period, best.start))
    lines = [f"{proxy.shape[1]}x{proxy.shape[0]}x{window}"]
    for name, cost in COSTS.items():
        graph = window_graph(end, start, cost)
        banded, fast = timed(banded_cut, graph)
        exact, slow = timed(exact_cut, graph, runs=1)
        extra = (graph.cost(banded) + 1e-9) / (graph.cost(exact) + 1e-9) - 1
        lines.append(
            f"{name}: exact {slow:.1f} s, coarse to fine {fast:.2f} s, "
            f"{slow / fast:.0f} times faster, {extra:.1%} extra cost"
        )
    return "\n    ".join(lines)


def echo(path: Path, work: Path) -> str:
    clip = FileClip(path)
    scale = min(1, ECHO_SIDE / max(clip.format.shape))
    height, width = (2 * round(side * scale / 2) for side in clip.format.shape)
    result = enlarge(path, size=(2 * width, height), scale=scale, loop=True)
    shown = islice(clip.frames(result.source_frames.start, None), 0, result.frame_count, ECHO_STEP)
    real = [cv2.resize(clip.to_array(x), (width, height), interpolation=AREA) for x in shown]
    made = list(islice(result.frames(), 0, None, ECHO_STEP))
    own, ours = (np.mean([np.abs(detail(x[..., 1])).mean() for x in some]) for some in (real, made))
    return f"echo {np.median([likest(x) for x in made]):.2f}, detail {ours / own:.2f}"


def likest(picture: np.ndarray) -> float:
    """The best correlation of a stretch with any further right, in its larger shapes."""
    shapes = detail(cv2.resize(picture[..., 1], None, fx=1 / 6, fy=1 / 6, interpolation=AREA))
    shapes -= shapes.mean(1, keepdims=True)  # A horizon is no repeat.
    (height, width), best = shapes.shape, 0.0
    span = round(ECHO_SPAN * width / 2)
    for left in range(0, width - 2 * span, 4):
        stretch = shapes[height // 8 : -height // 8, left : left + span]
        scores = cv2.matchTemplate(shapes[:, left + span // 2 :], stretch, cv2.TM_CCOEFF_NORMED)
        best = max(best, float(scores.max()))
    return best


def loop(path: Path, work: Path, runs: int) -> str:
    return "\n    ".join(
        f"{level}, {raced(work, runs, 'loop', path, '--quality', level, rival=path)}"
        for level in ("standard", "draft")
    )


def uhd(path: Path, work: Path, runs: int) -> str:
    large = work / "large.mp4"
    grown = ["-an", "-vf", "scale=3840:-2", "-c:v", "libx264", "-preset", "veryfast", "-crf", "18"]
    subprocess.run([*FFMPEG, "-i", str(path), *grown, large], check=True)
    return raced(work, runs, "loop", large, rival=large)


def extend(path: Path, work: Path, runs: int) -> str:
    return raced(work, runs, "extend", path, "--duration", "60s")


def memory(path: Path, work: Path) -> str:
    longer = work / "longer.mkv"
    # Forwards and backwards in turn, since plain repeats would be scene cuts.
    bounce = "split[a][b];[b]reverse[c];[a][c]concat"
    quick = ["-an", "-c:v", "libx264", "-preset", "veryfast", "-crf", "18"]
    pair = str(work / "pair.mkv")
    subprocess.run([*FFMPEG, "-i", str(path), "-filter_complex", bounce, *quick, pair], check=True)
    subprocess.run([*FFMPEG, "-stream_loop", "4", "-i", pair, "-c", "copy", longer], check=True)
    once, tenfold = (videotex("loop", clip, "-o", work / "loop.mp4")[1] for clip in (path, longer))
    return f"peak {once:.2f} GB; ten times as long, {tenfold:.2f} GB"


def search(path: Path, work: Path) -> str:
    proxy = read_proxy(FileClip(path), 0, 30, (100, 150))
    source = proxy.read(0, len(proxy))
    size = [side // 2 for side in source.shape[:3]]
    template, mask = source[: size[0], : size[1], : size[2]], np.ones(size, bool)
    places = tuple(range(have - side + 1) for have, side in zip(source.shape, size, strict=False))
    _, fast = timed(Matcher(source, (0, 1, 2)).compare, template, mask, places)

    windows = sliding_window_view(source.astype(np.float32), template.shape)
    wanted, sample = template.astype(np.float32), list(product(*places))[::97]

    def direct() -> None:
        for place in sample:
            difference = (windows[place][0] - wanted).ravel()
            difference @ difference

    slow = timed(direct)[1] * math.prod(map(len, places)) / len(sample)
    return f"FFT {1000 * fast:.0f} ms, direct {slow:.1f} s, {slow / fast:.0f} times faster"


def paper(path: Path, work: Path) -> str:
    small = str(work / "small.mkv")
    shrunk = ["-an", "-frames:v", "60", "-vf", "scale=170:116,setsar=1", "-c:v", "ffv1", small]
    subprocess.run([*FFMPEG, "-i", str(path), *shrunk], check=True)
    job = ["enlarge", small, "-o", str(work / "out.mp4"), "--size", "210x160", "--loop"]
    _, fast = timed(videotex, *job)
    exact = [sys.executable, "-m", "videotex", *job, "--quality", "exact", "--overwrite", "--quiet"]
    began = time.perf_counter()
    try:
        subprocess.run(exact, check=True, capture_output=True, timeout=PATIENCE * fast)
    except subprocess.TimeoutExpired:
        return f"standard {fast:.1f} s, more than {PATIENCE} times faster than exact"
    slow = time.perf_counter() - began
    return f"standard {fast:.1f} s, exact {slow:.1f} s, {slow / fast:.1f} times faster"


def widen(path: Path, work: Path, runs: int) -> str:
    height, width = FileClip(path).format.shape
    return raced(work, runs, "enlarge", path, "--size", f"{2 * width}x{height}", "--loop")


def panorama(path: Path, work: Path, runs: int) -> str:
    return raced(work, runs, "panorama", path)


def sweep(path: Path, work: Path, runs: int) -> str:
    lines = []
    for seconds in (20, 60):
        copies = "scale=2048:1152,split=3[a][b][c];[b]hflip[m];[a][m][c]hstack=3"
        shake = "36+9*sin(2.3*t)+4*sin(7.1*t)"
        view = f"crop=1920:1080:(iw-ow)*t/{seconds}:{shake}:exact=1"
        command = [*FFMPEG, "-stream_loop", "-1", "-i", str(path), "-an", "-t", str(seconds)]
        pan = work / f"{seconds}.mp4"
        quietly(*command, "-vf", f"fps=30,{copies},{view}", "-preset", "veryfast", pan)
        lines.append(f"{seconds} s: {panorama(pan, work, runs)}")
    return "\n    ".join(lines)


def scaling(path: Path, work: Path) -> str:
    clip = FileClip(path)
    (height, width), count = clip.format.shape, clip.expected_frames
    jobs: dict[str, list[tuple[str, ...]]] = {
        "enlarge": [("--loop", "--size", f"{n * width}x{height}") for n in (2, 8)],
        "extend": [("--duration", f"{n * count}f") for n in (3, 12)],
    }
    lines = []
    for job, sizes in jobs.items():
        less, more = (
            timed(videotex, job, path, "-o", work / "out.mp4", *size, runs=1)[1] for size in sizes
        )
        lines.append(f"{job} {less:.1f} s and {more:.1f} s, ratio {more / less:.2f}")
    return "; ".join(lines)


def hour(path: Path, work: Path) -> str:
    job = ["extend", path, "-o", work / "out.mp4", "--scale", 64 / FileClip(path).format.width]
    minute, sixty = (videotex(*job, "--duration", length)[1] for length in ("1:00", "1:00:00"))
    return f"a minute {minute:.2f} GB, an hour {sixty:.2f} GB"


def still(path: Path, work: Path) -> str:
    _, ours = timed(videotex, "enlarge", path, "-o", work / "a.png", "--size", "1024x1024")
    _, theirs = timed(
        quietly, "gmic", path, "syntexturize_matchpatch", "1024,1024", "-o", work / "b.png"
    )
    return f"enlarge {ours:.1f} s, G'MIC {theirs:.1f} s, ratio {ours / theirs:.2f}"


def stroke(path: Path, work: Path) -> str:
    stills = [work / "a.png", work / "b.png"]
    for still, choice in zip(stills, ("null", "select=gte(n\\,60),hflip"), strict=True):
        picked = ["-vf", f"{choice},scale=1920:1080", "-frames:v", "1"]
        subprocess.run([*FFMPEG, "-i", str(path), *picked, still], check=True)
    library, sketcher = Library(work / "files", stills, 0), MergePreviewer()
    lines = [[[150, 200], [300, 900]], [[1700, 200], [1750, 900]], [[1500, 500], [1300, 600]]]
    strokes = [{"source": min(n, 1), "points": line, "radius": 25} for n, line in enumerate(lines)]
    job = {"task": "merge", "files": list(library.given)}
    sketcher.answer(read_job_spec(job | {"strokes": strokes[:2]}, library))
    order = read_job_spec(job | {"strokes": strokes}, library)
    _, fast = timed(sketcher.answer, order)
    masks = masks_of(order.strokes, [whole((1080, 1920))] * 2)
    slow = merge(stills, masks=masks, quality="exact").timings["solve"]
    return f"stroke {fast:.2f} s, exact cut {slow:.1f} s, {slow / fast:.0f} times faster"


def start() -> str:
    _, ours = timed(quietly, sys.executable, "-m", "videotex", "--help", runs=10)
    _, theirs = timed(quietly, sys.executable, "-c", "import numpy", runs=10)
    return f"--help {1000 * ours:.0f} ms, NumPy {1000 * theirs:.0f} ms, ratio {ours / theirs:.2f}"


def quietly(*command: str | Path) -> None:
    subprocess.run(command, check=True, capture_output=True)


def main() -> None:
    races = (loop, uhd, extend, widen, panorama, sweep)
    others = (cut, echo, memory, search, paper, scaling, hour, still, stroke)
    benchmarks: dict[str, Callable[..., str]] = {run.__name__: run for run in (*races, *others)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("benchmark", choices=[*benchmarks, "start"])
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="clips, without the extension")
    parser.add_argument(
        "--runs", type=int, default=RUNS, help="against a transcode; the best counts"
    )
    arguments = parser.parse_args()
    if arguments.benchmark == "start":
        print(start())
        return
    if not (arguments.folder and arguments.folder.is_dir()):
        parser.error("this benchmark needs a folder")
    benchmarks |= {run.__name__: partial(run, runs=arguments.runs) for run in races}
    tool = {"cut": None, "search": None, "echo": None, "still": "gmic"}.get(
        arguments.benchmark, "ffmpeg"
    )
    if tool and not shutil.which(tool):
        parser.error(f"this benchmark needs {tool} on the PATH")
    for path in sorted(arguments.folder.absolute().iterdir()):
        if path.is_file() and (not arguments.only or path.stem in arguments.only):
            with TemporaryDirectory() as work:
                try:
                    line = benchmarks[arguments.benchmark](path, Path(work))
                except (VideotexError, subprocess.CalledProcessError) as error:
                    line = f"skipped: {error}"
            print(f"{path.name}: {line}", flush=True)


if __name__ == "__main__":
    main()
