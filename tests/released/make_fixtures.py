"""Record what a release does, from generated footage.

Run this at that release's commit, from the top of the checkout, and name a new folder:

    python -m tests.released.make_fixtures v4

v1 holds what commit b37647c wrote, with plans of version 1, and v2 what commit eb0db06 wrote, with
plans of version 2. v3 holds what commit b66faad wrote, with plans of version 3. Never make a folder
again with later code: a later release adds its own, and the tests read them all. Unlike the tests,
this script reads the release's internals, so bring those imports up to date first.
"""

import dataclasses
import inspect
import json
import shutil
import sys
import zipfile
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import cv2
import numpy as np
from PIL import Image

import videotex
from tests.clips import blobs, waves, with_sound, write
from tests.pans import across, coast, filmed
from tests.released import probes
from tests.scenes import (
    poles,
    sea,
    under_a_sky,
    water,
    with_a_crane,
    with_a_headland,
    with_a_swan,
)
from videotex.cli.arguments import build_parser
from videotex.jobs.options.declared import JOBS, declared

SHOWN = 6  # frames of a result that are kept where the blend matters most, beside its two ends


def brightening():
    scene = waves(60, 32, 48) // 2 + blobs(32, 48) // 2
    return (scene * np.linspace(0.8, 1.2, 60)[:, None, None, None]).astype(np.uint8)


def buoy(count=16, height=60, width=80):
    """A red thing at sea, under a tilted horizon and a graded sky."""
    x = np.arange(width)
    sky = 150 + 0.45 * x[:, None] + (0, 15, 35)
    video = under_a_sky(sea(count, height, width), 20 + 0.05 * x, sky)
    video[:, 34:42, 30:38] = 220, 40, 40
    return video


def edited():
    """24 pictures in 60 frames, between black bars."""
    return np.pad(waves(24, 32, 48), ((0, 0), (6, 6), (8, 8), (0, 0)))[np.arange(60) * 2 // 5]


def handheld(count=24, height=72, width=112, margin=12):
    """Water over rocks, from a camera that shakes."""
    shape = height + 2 * margin, width + 2 * margin
    scene = blobs(count, *shape, size=3)
    scene[:, shape[0] // 3 :] = blobs(*shape, seed=1, size=2)[shape[0] // 3 :]
    frames = []
    for picture, (x, y, turn) in zip(
        scene, np.random.default_rng(0).normal(0, 1, (count, 3)), strict=True
    ):
        matrix = cv2.getRotationMatrix2D((shape[1] / 2, shape[0] / 2), 0.2 * turn, 1)
        matrix[:, 2] -= margin + x, margin + y
        frames.append(cv2.warpAffine(picture, matrix, (width, height), flags=cv2.INTER_CUBIC))
    return np.stack(frames)


def small(video):
    return np.stack([cv2.resize(frame, (96, 54), interpolation=cv2.INTER_AREA) for frame in video])


def make_sources():
    write("waves.mkv", waves(40, 32, 48))
    write("rgb.mkv", blobs(40, 24, 32, size=2)[:24], pix_fmt="bgr0")
    write("brightening.mkv", brightening())
    write("poles.mkv", poles(50, 36, 64, speeds=(0.1, 0.15), thickness=3))
    write("buoy.mkv", buoy())
    write("edited.mkv", edited(), rate=60)
    write("handheld.mkv", handheld())
    write("swan.mkv", small(with_a_swan(water(130, 90, 160), 80)))
    write("crane.mkv", with_a_crane(water(180, 90, 160, seed=5)), "libx264")
    write("pan.mkv", filmed(world := coast(30, 84, 200), across(world, 30, (72, 112)), (72, 112)))
    gains = np.random.default_rng(0).uniform(0.88, 1.12, (40, 1, 1, 1))
    write("flickering.mkv", (sea(40, 32, 48) * gains).clip(0, 255).astype(np.uint8))
    headland = with_a_headland(under_a_sky(sea(1, 60, 80), np.full(80, 30)), 30, 25, 15)
    Image.fromarray(headland[0]).save("headland.png")
    Image.fromarray(np.uint8(blobs(40, 40, size=2) > 128) * 200).save("sprite.png")
    with_sound("sound.mkv", waves(20, 16, 16), 0.3 * np.sin(np.arange(6400) / 4), hertz=8000)
    Image.fromarray(blobs(48, 48, size=2)[:40, :40]).save("stones.png")
    Image.fromarray(blobs(40, 40, seed=1, size=2)).save("moss.png")
    for name, shape, part in (
        ("moving.png", (32, 48), np.s_[8:24, 10:28]),
        ("water.png", (72, 112), np.s_[2:18, 30:80]),
        ("painted.png", (40, 40), np.s_[14:26, 8:18]),
        ("horizon.png", (60, 80), np.s_[14:30, 50:62]),
        ("stone.png", (40, 40), np.s_[16:24, 16:24]),
        ("everywhere.png", (54, 96), np.s_[:]),
    ):
        mask = np.zeros(shape, np.uint8)
        mask[part] = 255
        Image.fromarray(mask).save(name)


def offsets(plan):
    return {tuple(patch["offset"]) for patch in plan["patches"]}


def passes(plan, *fields):
    """Whether a join has a passage with these fields, beside those that every passage has."""
    passages = [plan["passages"][number] for *_, number in plan["joins"]]
    return any(all(p[name] for name in ("moments", "ramps", *fields)) for p in passages)


def jumps(plan):
    """Whether there are several passages, some taken again, and plain stretches between them."""
    return passes(plan) and 1 < len(plan["passages"]) < len(plan["joins"]) and lasts(plan)


def lasts(plan):
    return any(patch.get("lasts", 1) > 1 for patch in plan["patches"])


def has(entry, *fields):
    return bool(entry) and all(entry.get(name) for name in fields)


def transforms(plan, key):
    return {patch["transform"][key] for patch in plan["patches"]}


# A name, the command, and what must hold of the stored plan and job for it to deserve that name.
PLANS = {
    "loop": (
        "loop waves.mkv --repeat 2",
        lambda plan, job: passes(plan) and plan["easing"] and not plan["drift"],
    ),
    "loop-feathered": (
        "loop waves.mkv --blend feather --crop 40x28+4+2 --scale 1.5 --start 4f",
        lambda plan, job: passes(plan) and job["blend"] == "feather" and job["source"]["crop"],
    ),
    "loop-cut": (
        "loop waves.mkv --blend none",
        lambda plan, job: job["method"] == "transition" and not plan["joins"],
    ),
    "loop-levelled": ("loop brightening.mkv", lambda plan, job: passes(plan) and plan["drift"]),
    "loop-warped": ("loop poles.mkv", lambda plan, job: passes(plan, "flow")),
    "loop-flawed": (
        "loop handheld.mkv --end 20f --stabilize off --warp off",
        lambda plan, job: job["worst"],
    ),
    "loop-mended": (
        "loop buoy.mkv --remove horizon.png",
        lambda plan, job: (
            plan["mend"] and has(plan["mend"]["scenery"], "removed", "lines", "light")
        ),
    ),
    "loop-edited": (
        "loop edited.mkv --crop 56x44+4+0 --start 5f",
        lambda plan, job: (
            has(job["source"], "pictures", "inside", "bars") and job["source"]["bars"]["crop"]
        ),
    ),
    "bounce": (
        "loop waves.mkv --method bounce",
        lambda plan, job: any(time % 1 for time in plan["times"]),
    ),
    "cinemagraph": (
        "loop waves.mkv --mask moving.png",
        lambda plan, job: passes(plan) and plan["frozen"],
    ),
    "steadied": (
        "loop handheld.mkv --stabilize on --end 20f",
        lambda plan, job: passes(plan) and job["source"]["camera"],
    ),
    "steadied-cinemagraph": (
        "loop handheld.mkv --stabilize on --end 20f --mask water.png --mask-at 10f",
        lambda plan, job: plan["frozen"]["frame"] == 10 and job["source"]["camera"],
    ),
    "subject-morphed": (
        "loop swan.mkv",
        lambda plan, job: any(passes(inset["plan"], "morph") for inset in plan["insets"]),
    ),
    "subject-to-and-fro": (
        "loop crane.mkv",
        lambda plan, job: passes(plan) and any(inset["plan"]["times"] for inset in plan["insets"]),
    ),
    "frame-morphed": (
        "loop swan.mkv --subjects everywhere.png",
        lambda plan, job: passes(plan, "morph") and not plan["insets"],
    ),
    "extend-subject": (
        "extend swan.mkv --duration 260f --loop",
        lambda plan, job: any(passes(inset["plan"], "morph") for inset in plan["insets"]),
    ),
    "treated": (
        "loop flickering.mkv --speed 0.5",
        lambda plan, job: has(job["source"], "speed", "flicker"),
    ),
    "panorama": (
        "panorama pan.mkv --duration 24f",
        lambda plan, job: len(plan["panorama"]["strips"]) > 1,
    ),
    "extend": (
        "extend waves.mkv --duration 100f",
        lambda plan, job: jumps(plan) and not job["loops"],
    ),
    "extend-loop": (
        "extend waves.mkv --duration 100f --loop",
        lambda plan, job: jumps(plan) and job["loops"],
    ),
    "extend-patches": (
        "extend waves.mkv --duration 100f --placement entire",
        lambda plan, job: (
            job["method"] == "random" and not plan["joins"] and len(offsets(plan)) > 2
        ),
    ),
    "extend-spacetime": (
        "extend rgb.mkv --duration 50f --method spacetime --loop",
        lambda plan, job: 0 in plan["wrap"] and any(any(o[1:]) for o in offsets(plan)),
    ),
    "enlarge-keep": (
        "enlarge rgb.mkv --size 56x36 --keep center",
        lambda plan, job: plan["kept"] and lasts(plan) and plan["softness"]["contrast"],
    ),
    "enlarge-loop": (
        "enlarge waves.mkv --size 80x40 --loop",
        lambda plan, job: plan["base"] and passes(plan["base"]) and lasts(plan),
    ),
    "enlarge-scenery": (
        "enlarge buoy.mkv --size 140x60",
        lambda plan, job: has(plan["scenery"], "originals", "barred", "held", "lines", "light"),
    ),
    "enlarge-edited": (
        "enlarge edited.mkv --size 72x32",
        lambda plan, job: has(job["source"], "pictures", "inside") and not job["source"]["bars"],
    ),
    "enlarge-reflected": (
        "enlarge headland.png --size 160x60 --keep center",
        lambda plan, job: any(patch.get("reflection") for patch in plan["patches"]),
    ),
    "pixel-art": (
        "enlarge sprite.png --size 128x96 --scale 2",
        lambda plan, job: job["source"]["pixel_art"],
    ),
    "tile": (
        "enlarge stones.png --size 64x64 --tile",
        lambda plan, job: plan["wrap"] == [1, 2],
    ),
    "enlarge-transformed": (
        "enlarge stones.png --size 96x80 --mirror x,y --rotate 20,90 --zoom 1.25",
        lambda plan, job: all(
            len(transforms(plan, key)) > 1 for key in ("mirror_x", "mirror_y", "angle", "scale")
        ),
    ),
    "merge": (
        "merge stones.png moss.png --at 0,0 16,0 --masks none painted.png",
        lambda plan, job: len(job["source"]["parts"]) == 2 and "held" in plan["patches"][1],
    ),
    "merge-clips": (
        "merge waves.mkv brightening.mkv --at 0,0 20,0 --end 12f",
        lambda plan, job: len(job["source"]["parts"]) == 2 and plan["shape"][0] == 12,
    ),
}


def make_plans(scratch):
    index = {}
    for name, (line, has_feature) in PLANS.items():
        words = [f"sources/{w}" if w.endswith((".mkv", ".png")) else w for w in line.split()]
        path, still = Path(f"plans/{name}.plan"), words[1].endswith(".png")
        first = scratch / (name + Path(words[1]).suffix)
        probes.printed_json(*words, "-o", first, "--plan", path)
        with zipfile.ZipFile(path) as archive:
            stored = json.loads(archive.read("plan.json"))
        assert has_feature(stored["plan"], stored["job"]), f"{name} lacks what it stands for"

        result, frames = probes.rendered(path, scratch, still)
        _, unblended = probes.rendered(path, scratch, still, blend="none")
        count = result.period or len(frames)
        blended = np.abs(frames.astype(int) - unblended).reshape(len(frames), -1).sum(1)[:count]
        parts = np.array_split(np.arange(count), min(SHOWN, count))
        numbers = sorted({0, len(frames) - 1, *(part[blended[part].argmax()] for part in parts)})
        np.savez_compressed(
            path.with_suffix(".npz"),
            numbers=numbers,
            frames=frames[numbers],
            outline=probes.outline(frames).astype(np.float16),
        )
        index[name] = {"command": line, "still": still, "result": probes.facts(result)}
    save("plans/index.json", index)


JOB_FILE = """\
version: 1
defaults: {seed: 1, quality: draft}
jobs:
  - task: loop
    input: sources/wav*.mkv
    output: out/{stem}-{task}.mp4
    duration: 0.8s
    crop: 40x28+4+2
    mask: sources/moving.png
    plan: out/{stem}.plan
    seams: out/{stem}-seams.png
  - task: extend
    input: sources/sound.mkv
    output: out/{folder}-{name}.{ext}
    duration: 40f
    loop: true
    lossless: true
  - task: enlarge
    input: sources/stones.png
    output: out/stones-{size}.png
    mirror: x
    zoom: [1.25]
    keep: 4,0
    matrix:
      size: [56x40, 48x48]
  - task: enlarge
    input: sources/stones.png
    output: out/strip.png
    size: 64x40
    tile_axes: x
    once: sources/stone.png
  - task: enlarge
    input: sources/stones.png
    output: out/mended.png
    size: 48x40
    once: none
    remove: sources/stone.png
  - task: merge
    input: [sources/stones.png, sources/moss.png]
    at: ["0,0", "16,0"]
    masks: [none, sources/painted.png]
    output: out/merged.png
  - task: render
    input: plans/loop.plan
    output: out/rendered.webm
    repeat: 1
    max_size: 20kB
    output_fps: 15
  - task: render
    input: plans/loop-flawed.plan
    output: out/sheet.png
    sheet: 2x2
"""


def make_batch():
    Path("jobs.yaml").write_text(JOB_FILE)
    jobs = probes.printed_json("run", "jobs.yaml", "--jobs", 1, "--report", "report.html")["jobs"]
    assert {job["status"] for job in jobs} == {"done"}
    Path("report.html").unlink()


# Values for the options that have no list of choices: each way of writing one.
SAMPLES = {
    "duration": ["4s", "1.5", "0:30", "1:02:03", "120f"],
    "start": ["1s", "00:00:01:12"],
    "end": ["9s"],
    "repeat": ["2"],
    "mask": ["mask.png"],
    "scale": ["0.5"],
    "fps": ["25", "30000/1001"],
    "mask_at": ["1s"],
    "subjects": ["auto", "none", "mask.png"],
    "speed": ["0.5"],
    "poster": ["poster.jpg"],
    "seed": ["7"],
    "plan": ["out.plan"],
    "crop": ["32x24+2+2", "9:16"],
    "remove": ["mask.png"],
    "crf": ["20"],
    "max_size": ["3MB", "500kB", "1.5MiB", "2g", "20000"],
    "output_fps": ["15", "30000/1001"],
    "sheet": ["8x4"],
    "seams": ["seams.png"],
    "report": ["page.html"],
    "randomness": ["0.5"],
    "refine": ["3"],
    "patch_size": ["16"],
    "pin_frames": ["4"],
    "size": ["96x64"],
    "keep": ["center", "centre", "none", "4,2"],
    "tile_axes": ["x", "y", "x,y"],
    "once": ["auto", "none", "mask.png"],
    "axes": ["auto", "t", "t,y,x"],
    "mirror": ["x", "y", "x,y"],
    "rotate": ["90", "90,180"],
    "zoom": ["0.5,2"],
    "perspective": ["0.5"],
    "at": [["0,0", "-40,25"]],
    "masks": [["none", "mask.png"]],
    "source": ["other.mkv"],
    "output": ["out.mkv"],
    "jobs": ["2"],
    "scheduler": ["unused"],
    "port": ["0"],
    "max_upload": ["100"],
}
# Python takes these as well.
NATIVE = {
    "duration": [4, 1.5],
    "repeat": [2],
    "scale": [0.5],
    "fps": [25],
    "crop": [[32, 24, 2, 2]],
    "max_size": [3_000_000],
    "output_fps": [15, 12.5],
    "sheet": [[8, 4]],
    "size": [[96, 64]],
    "keep": [[4, 2]],
    "tile_axes": [["x", "y"]],
    "rotate": [[90, 180]],
    "zoom": [[0.5, 2]],
    "at": [[[0, 0], [-40, 25]]],
    "masks": [[None, "mask.png"]],
}
NEEDED = {"extend": {"duration": "4s", "loop": True}, "enlarge": {"size": "96x64", "loop": True}}


def values_of(task, name, option):
    if option.form is None:
        return [True]
    # Only enlarge can close a loop by looping its source.
    choices = [c for c in option.choices if (name, c) != ("closure", "source") or task == "enlarge"]
    return choices or SAMPLES[name]


def parameters(task, kind):
    listed = inspect.signature(getattr(videotex, task)).parameters.values()
    return [parameter.name for parameter in listed if parameter.kind is kind]


def options_by_way():
    ways = {"flags": {}, "yaml": {}, "python": {}}
    for task, kind in JOBS.items():
        options = {name: values_of(task, name, o) for name, o in declared(kind).items()}
        ways["yaml"][task] = {"with": NEEDED.get(task, {}), "options": options}
        native = {name: values + NATIVE.get(name, []) for name, values in options.items()}
        native["progress"] = [None]  # JSON cannot hold a function
        keywords = parameters(task, inspect.Parameter.KEYWORD_ONLY)
        assert native.keys() == set(keywords), task
        ways["python"][task] = {"with": NEEDED.get(task, {}), "options": native}

    for name, parser in build_parser()._subparsers._group_actions[0].choices.items():
        known = ways["yaml"].get(name if name != "inspect" else "loop", {"options": {}})["options"]
        samples = SAMPLES | known | ({"output": [probes.MISSING]} if name == "demo" else {})
        samples |= {"at": ["1s"]} if name == "frame" else {}
        flags = {
            flag: [True] if action.nargs == 0 else samples[action.dest]
            for action in parser._actions
            for flag in action.option_strings
            if action.dest not in ("help", "help_all")
        }
        needed = {f"--{key}": value for key, value in NEEDED.get(name, {}).items()}
        needed |= {"-o": samples["output"][0]} if "-o" in flags else {}
        needed |= {"--dry-run": True} if name == "run" else {}
        ways["flags"][name] = {"with": needed, "options": flags}
    return ways


JSON_COMMANDS = {
    "loop": "loop sources/sound.mkv -o a.mkv --plan a.plan --seams a.png --report a.html",
    "extend": "extend sources/sound.mkv -o a.mkv --duration 30f --quality draft",
    "enlarge": "enlarge sources/sound.mkv -o a.mkv --size 24x16 --loop --closure source",
    "panorama": "panorama sources/pan.mkv -o a.png",
    "merge": "merge sources/stones.png sources/moss.png -o a.png --at 0,0 16,0",
    # A saved plan keeps its worst spot, which a better solver might not have.
    "render": "render plans/loop-flawed.plan -o a.png --sheet 2x2",
    "run": "run jobs.yaml --report a.html",
    "inspect": "inspect sources/sound.mkv",
}


def make_interface(scratch):
    listed = {
        "names": videotex.__all__,
        "parameters": {
            task: parameters(task, inspect.Parameter.POSITIONAL_OR_KEYWORD) for task in JOBS
        },
        "result": [f.name for f in dataclasses.fields(videotex.Result) if f.name[0] != "_"]
        + ["frames"],
        **options_by_way(),
        "json": {},
    }
    for way in probes.ERRORS:
        for name, entry in listed[way].items():
            with TemporaryDirectory() as empty, chdir(empty):
                assert not (wrong := probes.refused(way, name, entry)), (way, name, wrong)
    for name, line in JSON_COMMANDS.items():
        with chdir(shutil.copytree(".", scratch / name)):
            listed["json"][name] = {"command": line, "keys": probes.json_keys(line.split())}
    save("interface.json", listed)


def save(path, value):
    Path(path).write_text(laid_out(value) + "\n")


def laid_out(value, indent=""):
    """JSON with a line for each key, and for each item of a long list."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{json.dumps(k)}: {laid_out(v, inner)}" for k, v in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and len(value) > 8:
        return "[\n" + ",\n".join(inner + json.dumps(item) for item in value) + f"\n{indent}]"
    return json.dumps(value)


def main(name):
    folder = Path(__file__).resolve().parent / name
    folder.mkdir()
    with TemporaryDirectory() as scratch, chdir(folder):
        for part in ("sources", "plans"):
            Path(part).mkdir()
        with chdir("sources"):
            make_sources()
        make_plans(Path(scratch))
        make_batch()
        make_interface(Path(scratch))


if __name__ == "__main__":
    main(*sys.argv[1:])
