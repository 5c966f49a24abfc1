"""What a file is, what a job would do to it, and which job suits it."""

import math
import os
import shlex
from pathlib import Path
from typing import Any

from videotex.analysis.shots import scene_cuts
from videotex.analysis.stationarity import LANDMARKS, TREND, slides, stillness, trend
from videotex.errors import InputError
from videotex.jobs.checks.limits import LARGEST_STILL, check_source
from videotex.jobs.options.declared import JobOptions
from videotex.jobs.tasks.solving import footage_settings, open_one
from videotex.jobs.tasks.treating import without_flicker
from videotex.jobs.tasks.unediting import between_fades, fades_of
from videotex.media.clip import HLG, PQ, RANGE_FULL, RANGE_LIMITED, VideoFormat
from videotex.media.reading.motion_photo import embedded_video
from videotex.media.source import Source
from videotex.media.views.pictures import Pictures
from videotex.progress import Progress
from videotex.recipes.extend import BUDGETS
from videotex.recipes.scheduled import solve_schedules
from videotex.recipes.survey import Pan, surveyed
from videotex.synthesis.schedules.graph import JumpGraph
from videotex.synthesis.schedules.model import Request
from videotex.synthesis.schedules.view import choose_view
from videotex.synthesis.scoring import severity, verdict
from videotex.synthesis.settings import Settings

ENOUGH_TO_EXTEND = 2  # A clip of fewer seconds repeats too plainly to be worth extending.
MATRICES = {0: "rgb", 1: "bt709", 5: "bt601", 6: "bt601", 9: "bt2020"}
PRIMARIES = {1: "bt709", 5: "bt601", 6: "bt601", 9: "bt2020", 12: "p3"}
TRANSFERS = {1: "bt709", 6: "bt601", 13: "srgb", 14: "bt2020", 15: "bt2020", PQ: "pq", HLG: "hlg"}


def inspect(path: Path, options: JobOptions, progress: Progress) -> dict[str, Any]:
    """Plain JSON values. docs/files.md describes them."""
    source, settings = open_one([path], options).source, footage_settings(options)
    check_source(source)
    original, cadence, inside = source.original, None, None
    if isinstance(pictures := source.original, Pictures):
        original, cadence, inside = pictures.edited, pictures.cadence, pictures.inside
    video, sound = original.format, original.sound()
    count, cuts, fades, faded, graph = 1, [], [], list[str](), None

    def stored(picture: int) -> int:
        """Its frame in the file, as --start and --end count."""
        if cadence is None:
            return picture
        return int(cadence.picks[picture]) if picture < len(cadence.picks) else count

    if not source.still:
        proxy = source.proxy(progress)
        partly = source.start or source.stop or cadence
        count = max(original.expected_frames, len(proxy)) if partly else len(proxy)
        cuts = [stored(proxy.first + cut) for cut in scene_cuts(proxy.thumbnails)]
        fades = [
            [stored(proxy.first + end) for end in (fade.frames.start, fade.frames.stop)]
            for fade in fades_of(source, progress)
        ]
        source, faded = between_fades(source, options, progress)
        source = without_flicker(source, progress)
        graph = choose_view(source, settings, None, progress)
    advice, warnings = _advice(source, graph, path, settings, progress)
    source = graph.found.source if graph else source
    return {
        "input": str(path),
        "still": source.still,
        "codec": original.codec,
        "width": video.width,
        "height": video.height,
        "pixel_aspect": float(video.pixel_aspect),
        "frame_count": count,
        "fps": None if source.still else float(video.rate),
        "duration": None if source.still else float(count / video.rate),
        **_colour(video),
        "audio": sound and {"codec": sound.codec, "rate": sound.rate, "channels": sound.channels},
        "stabilized": source.lock is not None,
        "notes": list(source.notes),
        "scene_cuts": cuts,
        "fades": fades,
        "picture_fps": None if source.still else float(source.clip.format.rate),
        "inside_bars": inside and "{}x{}+{}+{}".format(*inside),
        "advice": advice,
        "warnings": [*original.warnings, *faded, *source.warnings, *warnings],
    }


def _colour(video: VideoFormat) -> dict[str, Any]:
    colour = video.colour
    return {
        "layout": video.layout,
        "depth": video.depth,
        "alpha": video.alpha,
        "hdr": colour.is_hdr,
        "matrix": MATRICES.get(colour.matrix),
        "range": {RANGE_LIMITED: "limited", RANGE_FULL: "full"}.get(colour.range),
        "primaries": PRIMARIES.get(colour.primaries),
        "transfer": TRANSFERS.get(colour.transfer),
    }


def _advice(
    filmed: Source, graph: JumpGraph | None, path: Path, settings: Settings, progress: Progress
) -> tuple[list[dict[str, str]], list[str]]:
    """The jobs that suit the source, best first, and what may go wrong."""
    source = graph.found.source if graph else filmed
    video = source.clip.format
    frame = source.bars.format(video) if source.bars else video

    def job(task: str, flags: str, why: str) -> dict[str, str]:
        name = f'"{path}"' if os.name == "nt" else shlex.quote(str(path))  # cmd knows only these
        command = f"videotex {task} {name} {flags}".rstrip()
        return {"task": task, "command": command, "reason": why}

    if graph is None:
        return [job("enlarge", _doubled(video), "a still can grow, or become a tile")], []
    try:
        proxy, footage = graph.found.proxy, graph.found.footage
    except InputError as error:
        return [], [str(error)]
    whole, loop = graph.found.own_loop, solve_schedules(graph, Request(), progress)
    seconds, scores = (
        float(len(loop.numbers) / video.rate),
        {"seam": loop.solution.seam_score, **loop.scores},
    )
    why = f"it has a loop of {seconds:.1f} s; seam {verdict(scores)}"
    if bounces := loop.method == "bounce":
        why = f"it has a loop of {seconds:.1f} s, which plays to and fro"
    jobs = [job("loop", "", f"it already loops, every {seconds:.1f} s" if whole else why)]
    # A smooth pan may pass for something that slides by, and is then known only by its bad loop.
    if (source.pans or bounces or severity(scores) > 1) and (
        pan := _pan_in(filmed, settings, progress)
    ):
        why = f"the camera pans, and takes in {pan.video.width}x{pan.video.height} pixels"
        return [job("panorama", "", why), *jobs], list(loop.warnings)
    frames = proxy.thumbnails[footage.longest.start : footage.longest.stop]
    if severity(scores) > 1:
        others = [
            job("loop", "--method bounce ", "it needs no seam, but half of it runs backwards")
        ]
        if slides(frames[: BUDGETS["spacetime"][0]]):
            others.insert(0, job("loop", "--method spacetime ", "the whole picture slides"))
        why = f"a plain loop would last {seconds:.1f} s, but its seam may show"
        jobs = [*others, job("loop", "", why)]
    elif whole or len(frames) >= ENOUGH_TO_EXTEND * video.rate:
        length = 60 * math.ceil(2 * len(proxy) / video.rate / 60)
        jobs.append(job("extend", f"--duration {length}s ", "it can run on with no rhythm to spot"))
    if embedded_video(path):  # enlarge would take its photo, which cannot loop
        return jobs, list(loop.warnings)
    if severity(scores) <= 1 and trend(frames, 2) < TREND and stillness(frames) < LANDMARKS:
        size = f"--size {2 * frame.width}x{frame.height} --loop "
        jobs.append(job("enlarge", size, "it looks much the same from side to side"))
    return jobs, list(loop.warnings)


def _doubled(video: VideoFormat) -> str:
    """Flags for a tile of twice a still's size, scaled first where that would pass the limits."""
    side, pixels, _ = LARGEST_STILL
    room = min(side / max(video.shape), (pixels / (video.width * video.height)) ** 0.5) / 2
    scale = min(int(100 * room) / 100, 1)
    size = f"--size {int(2 * scale * video.width)}x{int(2 * scale * video.height)} --tile "
    return f"--scale {scale:g} " * (scale < 1) + size


def _pan_in(source: Source, settings: Settings, progress: Progress) -> Pan | None:
    try:
        return surveyed(source, None, "auto", settings, progress)
    except InputError:
        return None
