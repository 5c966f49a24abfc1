"""Record what a release does, from generated footage.

Run this at that release's commit, from the top of the checkout, and name a new folder:

    python -m tests.released.make_fixtures v1

v1 holds the formats of version 1, as videotex 0.1.0 (commit b37647c) wrote them. Never make a
folder again with later code: a later release adds its own, and the tests read them all. Unlike the
tests, this script reads the release's internals, so bring those imports up to date first.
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
from tests.released import probes
from videotex.cli.arguments import build_parser
from videotex.jobs.options import JOBS, declared

SHOWN = 6  # frames of a result that are kept where the blend matters most, beside its two ends


def brightening():
    scene = waves(60, 32, 48) // 2 + blobs(32, 48) // 2
    return (scene * np.linspace(0.8, 1.2, 60)[:, None, None, None]).astype(np.uint8)


def two_rhythms(count=200, period=40, shape=(24, 32)):
    """The left repeats early in the clip and the right late."""
    sides, times = [], np.arange(count)
    for seed, middle in enumerate((count // 6, count * 5 // 6)):
        repeating = blobs(period, *shape, seed=seed, size=2)[times % period] - 128.0
        wandering = blobs(count, *shape, seed=seed + 2, size=2) - 128.0
        turn = np.clip((np.abs(times - middle) - count / 6) / 10, 0, 1)[:, None, None, None]
        sides.append(128 + repeating * np.sqrt(1 - turn) + wandering * np.sqrt(turn))
    wall = np.broadcast_to(blobs(shape[0], 8), (count, shape[0], 8, 3))
    return np.concatenate([sides[0], wall, sides[1]], axis=2).clip(0, 255).astype(np.uint8)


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


def make_sources():
    write("waves.mkv", waves(40, 32, 48))
    write("rgb.mkv", blobs(40, 24, 32, size=2)[:24], pix_fmt="bgr0")
    write("brightening.mkv", brightening())
    write("rhythms.mkv", two_rhythms())
    write("handheld.mkv", handheld())
    with_sound("sound.mkv", waves(20, 16, 16), 0.3 * np.sin(np.arange(6400) / 4), hertz=8000)
    Image.fromarray(blobs(48, 48, size=2)[:40, :40]).save("stones.png")
    Image.fromarray(blobs(40, 40, seed=1, size=2)).save("moss.png")
    for name, shape, part in (
        ("moving.png", (32, 48), np.s_[8:24, 10:28]),
        ("painted.png", (40, 40), np.s_[14:26, 8:18]),
    ):
        mask = np.zeros(shape, np.uint8)
        mask[part] = 255
        Image.fromarray(mask).save(name)


def offsets(plan):
    return {tuple(patch["offset"]) for patch in plan["patches"]}


def joins_blocks(plan, block=450):
    """Whether every patch stops where the first block, which follows a lead-in, meets the next."""
    join = plan["patches"][0]["size"][0] + block
    lives = [(p["corner"][0], p["corner"][0] + p["size"][0]) for p in plan["patches"]]
    return join < plan["shape"][0] and not any(start < join < stop for start, stop in lives)


def transforms(plan, key):
    return {patch["transform"][key] for patch in plan["patches"]}


# A name, the command, and what must hold of the stored plan and job for it to deserve that name.
PLANS = {
    "loop": (
        "loop waves.mkv --repeat 2",
        lambda plan, job: job["method"] == "transition" and plan["easing"] and not plan["drift"],
    ),
    "loop-feathered": (
        "loop waves.mkv --blend feather --crop 40x28+4+2 --scale 1.5 --start 4f",
        lambda plan, job: job["blend"] == "feather" and job["source"]["crop"],
    ),
    "loop-levelled": ("loop brightening.mkv", lambda plan, job: plan["drift"]),
    "loop-regions": (
        "loop rhythms.mkv --duration 40f",
        lambda plan, job: "by region" in job["reason"],
    ),
    "cinemagraph": ("loop waves.mkv --mask moving.png", lambda plan, job: plan["frozen"]),
    "steadied": ("loop handheld.mkv --stabilize on", lambda plan, job: job["source"]["camera"]),
    "extend": (
        "extend waves.mkv --duration 100f --method random",
        lambda plan, job: job["method"] == "random" and len(offsets(plan)) > 2,
    ),
    "extend-spacetime": (
        "extend rgb.mkv --duration 50f --method spacetime --loop",
        lambda plan, job: 0 in plan["wrap"] and any(any(o[1:]) for o in offsets(plan)),
    ),
    "extend-chained": (
        "extend waves.mkv --duration 720f --method random --crop 16x16+0+0",
        lambda plan, job: joins_blocks(plan),
    ),
    "extend-recurring": (
        "extend waves.mkv --duration 2550f --method random --crop 16x16+0+0 --blend none",
        # Blocks that come round again share their masks.
        lambda plan, job: len({p["mask"] for p in plan["patches"]}) < 0.9 * len(plan["patches"]),
    ),
    "enlarge-keep": (
        "enlarge rgb.mkv --size 56x36 --keep center",
        lambda plan, job: plan["kept"] and plan["shape"][0] > 1,
    ),
    "enlarge-loop": ("enlarge waves.mkv --size 80x40 --loop", lambda plan, job: plan["base"]),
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
  - task: merge
    input: [sources/stones.png, sources/moss.png]
    at: ["0,0", "16,0"]
    masks: [none, sources/painted.png]
    output: out/merged.png
  - task: render
    input: plans/loop.plan
    output: out/rendered.webm
    repeat: 1
"""


def make_batch():
    Path("jobs.yaml").write_text(JOB_FILE)
    jobs = probes.printed_json("run", "jobs.yaml", "--jobs", 1, "--report", "report.html")["jobs"]
    assert {job["status"] for job in jobs} == {"done"}
    Path("report.html").unlink()


# Values for the options that have no list of choices: each way of writing one.
SAMPLES = {
    "duration": ["4s", "1.5", "0:30", "1:02:03", "120f"],
    "start": ["1s"],
    "end": ["9s"],
    "repeat": ["2"],
    "mask": ["mask.png"],
    "scale": ["0.5"],
    "fps": ["25", "30000/1001"],
    "seed": ["7"],
    "plan": ["out.plan"],
    "crop": ["32x24+2+2"],
    "crf": ["20"],
    "seams": ["seams.png"],
    "report": ["page.html"],
    "randomness": ["0.5"],
    "refine": ["3"],
    "patch_size": ["16"],
    "pin_frames": ["4"],
    "size": ["96x64"],
    "keep": ["center", "centre", "none", "4,2"],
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
    "size": [[96, 64]],
    "keep": [[4, 2]],
    "rotate": [[90, 180]],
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


def options_by_way():
    ways = {"flags": {}, "yaml": {}, "python": {}}
    for task, kind in JOBS.items():
        options = {name: values_of(task, name, o) for name, o in declared(kind).items()}
        ways["yaml"][task] = {"with": NEEDED.get(task, {}), "options": options}
        native = {name: values + NATIVE.get(name, []) for name, values in options.items()}
        ways["python"][task] = {"with": NEEDED.get(task, {}), "options": native}

    for name, parser in build_parser()._subparsers._group_actions[0].choices.items():
        known = ways["yaml"].get(name if name != "inspect" else "loop", {"options": {}})["options"]
        samples = SAMPLES | known | ({"output": [probes.MISSING]} if name == "demo" else {})
        flags = {
            flag: [True] if action.nargs == 0 else samples[action.dest]
            for action in parser._actions
            for flag in action.option_strings
            if action.dest != "help"
        }
        needed = {f"--{key}": value for key, value in NEEDED.get(name, {}).items()}
        needed |= {"-o": samples["output"][0]} if "-o" in flags else {}
        needed |= {"--dry-run": True} if name == "run" else {}
        ways["flags"][name] = {"with": needed, "options": flags}
    return ways


JSON_COMMANDS = {
    "loop": "loop sources/sound.mkv -o a.mkv --plan a.plan --seams a.png --report a.html",
    "extend": "extend sources/sound.mkv -o a.mkv --duration 30f --quality draft",
    "enlarge": "enlarge sources/rgb.mkv -o a.mkv --size 40x24 --loop --closure source",
    "merge": "merge sources/stones.png sources/moss.png -o a.png --at 0,0 16,0",
    "render": "render plans/loop.plan -o a.mkv",
    "run": "run jobs.yaml --report a.html",
    "inspect": "inspect sources/sound.mkv",
}


def make_interface(scratch):
    listed = {
        "names": videotex.__all__,
        "parameters": {
            task: list(inspect.signature(getattr(videotex, task)).parameters)[:-1] for task in JOBS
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
