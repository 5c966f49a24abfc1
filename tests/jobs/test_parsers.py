"""Any input to a parser of ours gives a value or an InputError. The cases are seeded."""

import copy
import json
import os
import random
import shutil
import subprocess
import sys
import tracemalloc
import zipfile
from contextlib import chdir, suppress
from pathlib import Path

import numpy as np
import pytest

import videotex
from tests.clips import blobs, waves, write
from tests.pans import across, coast, filmed
from tests.scenes import sea, under_a_sky, water, with_a_swan
from videotex import InputError
from videotex.batch.run import load_batch
from videotex.jobs.options.declared import JOBS, declared
from videotex.jobs.options.reading import read_options

PIECES = [
    *"0123456789.,:x+-/ sfe_%{}[]\"'\\#*&!|>\t\n\0",
    *("1e999999999", "9" * 5000, "nan", "inf", "MB", "\u0663", "\u00b2", "\ud800", " " * 3000),
    *(
        "\\U00110000",
        "\\UFFFFFFFF",
        "\\ud800",
        "\\x",
        "- ",
        ": ",
        "<<",
        "%YAML 9.9\n",
        "---\n",
        "~",
    ),
]
ODD_VALUES = [
    None,
    True,
    -1,
    0,
    1,
    3,
    0.5,
    1e308,
    float("nan"),
    16000,
    10**9,
    10**30,
    "",
    "x",
    [],
    {},
]
JOB_FILE = """version: 1
defaults: &all {quality: draft, seed: 1}
jobs:
  - task: enlarge
    input: "*.mkv"
    output: "out/{stem}-{seed}.mp4"
    size: 100x60
    duration: 0:01.5
    once: none
    max_size: 3MB
    matrix: {seed: [1, 2]}
  - {task: merge, input: [a.mkv, a.mkv], at: ["0,0", [4, 4]], output: m.gif, output_fps: 30/2}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("job", JOBS)
def test_options(job):
    rng, refused = random.Random(0), 0
    needed = {"extend": {"duration": 1}, "enlarge": {"size": "9x9"}}.get(job, {})
    for name in declared(JOBS[job]):
        texts = ["".join(rng.choices(PIECES, k=rng.randint(1, 5))) for _ in range(150)]
        for value in [*texts, *ODD_VALUES, 10**5000, *([x, x] for x in ODD_VALUES), np.zeros(2)]:
            try:
                read_options(JOBS[job], needed | {name: value})
            except InputError as error:
                refused += 1
                assert len(str(error)) < 500
    assert refused > 1000


def test_job_files():
    write("a.mkv", waves(12))
    rng, read = random.Random(0), 0
    for _ in range(300):
        text = JOB_FILE
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text = text[:at] + rng.choice(PIECES) + text[at + rng.choice([0, 0, 1, 5]) :]
        Path("jobs.yaml").write_bytes(text.encode(errors="surrogatepass"))
        with suppress(InputError):
            read += bool(load_batch(Path("jobs.yaml"), False, None).jobs)
    assert 3 < read < 200


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (r'"\U00110000"', "jobs.yaml:2: A backslash"),
        (r'"\ud800"', "jobs.yaml:2: A backslash"),
        ('"' + " " * 900_000 + 'a"', "jobs.yaml:2: This value is past the limit"),
    ],
    ids=["past Unicode", "half a letter", "spaces"],
)
def test_odd_text_in_a_job_file_is_named(value, message):
    Path("jobs.yaml").write_text(f"jobs:\n  - input: {value}\n")
    with pytest.raises(InputError, match=message):
        load_batch(Path("jobs.yaml"), False, None)


def saved(kind):
    video = under_a_sky(sea(16, 32, 48), 12 + 0.1 * np.arange(48))
    video[:, 20:26, 20:26] = 220, 40, 40
    source, mask = write("in.mkv", video), np.tri(32, 48, -27, bool)
    if kind == "loop":
        videotex.loop(source, plan="a.plan", remove=mask)
    elif kind == "extend":
        swan = with_a_swan(water(48, 64, 96), 48)
        videotex.extend(
            write("swan.mkv", swan),
            duration="99f",
            speed=2,
            subjects=swan[0, ..., 0] > 200,
            plan="a.plan",
        )
    elif kind == "jump":
        videotex.loop(write("water.mkv", water(20, 32, 48)), plan="a.plan")
    elif kind == "bounce":
        videotex.loop(source, method="bounce", mask=mask, plan="a.plan")
    elif kind == "panorama":
        pan = filmed(world := coast(30, 124, 260), across(world, 30))
        videotex.panorama(write("pan.mkv", pan), duration="8f", scale=0.3, plan="a.plan")
    elif kind == "enlarge":
        videotex.enlarge(source, size="64x32", loop=True, keep="center", plan="a.plan")
    else:
        videotex.merge([source, source], at=[(0, 0), (20, 0)], plan="a.plan")
    with zipfile.ZipFile("a.plan") as archive:
        return json.loads(archive.read("plan.json")), archive.read("masks.bin")


def rendered(document, bits):
    with zipfile.ZipFile("b.plan", "w") as archive:
        archive.writestr("plan.json", json.dumps(document))
        archive.writestr("masks.bin", bits)
    return next(videotex.render("b.plan").frames())


def places_in(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(min(len(value), 3)):
            yield from places_in(value[key], (*path, key))


@pytest.mark.parametrize("kind", ["loop", "extend", "bounce", "enlarge", "panorama", "merge"])
def test_plans(kind):
    check_with_odd_values(*saved(kind), 120 if kind in ("loop", "enlarge", "merge") else 50)


@pytest.mark.parametrize("version", ["v1", "v2"])
def test_released_plans(version):
    release = Path(__file__).parent.parent / "released" / version
    shutil.copytree(release / "sources", "sources")
    Path("plans").mkdir()
    for plan in sorted((release / "plans").glob("*.plan"))[::4]:
        with zipfile.ZipFile(plan) as archive:
            document, bits = json.loads(archive.read("plan.json")), archive.read("masks.bin")
        with chdir("plans"):
            check_with_odd_values(document, bits, 15)


@pytest.mark.parametrize(
    "swell",
    [
        lambda plan: plan.update(joins=plan["joins"] * 20_000),
        lambda plan: plan["passages"][0].update(length=2**40),
        lambda plan: plan["passages"][0].update(length=3000),
        lambda plan: plan.update(passages=plan["passages"] * 2),
        lambda plan: plan.update(base=dict(plan, base=dict(plan))),
    ],
)
def test_a_plan_that_asks_for_endless_work_is_refused(swell):
    document, bits = saved("jump")
    swell(document["plan"])
    with pytest.raises(InputError, match="damaged"):
        rendered(document, bits)


def check_with_odd_values(document, bits, tries):
    assert rendered(document, bits).size
    rng, places, faults = random.Random(0), list(places_in(document))[1:], []
    for _ in range(tries):
        *path, last = rng.choice(places)
        changed = inner = copy.deepcopy(document)
        for key in path:
            inner = inner[key]
        inner[last] = rng.choice(ODD_VALUES)
        try:
            assert rendered(changed, bits).size
        except InputError:
            continue
        except Exception as error:
            faults.append(f"{[*path, last]} = {inner[last]}: {error!r:.90}")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize("kind", ["loop", "enlarge"])
@pytest.mark.parametrize("size", [(300, 300), (4000, 4000), (16000, 16000)])
def test_a_plan_of_a_false_size_is_refused_before_it_takes_memory(kind, size):
    document, bits = saved(kind)
    document["plan"]["shape"][1:] = size
    tracemalloc.start()
    with pytest.raises(InputError, match="damaged"):
        rendered(document, bits)
    assert tracemalloc.get_traced_memory()[1] < 5e6
    tracemalloc.stop()


@pytest.mark.parametrize(
    "words", ["inspect a.png", "--help", "enlarge a.png --size 50x40 -o b.png"]
)
def test_a_closed_pipe_ends_quietly(words):
    write("a.png", blobs(1, 32, 32), "png", "rgb24")
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "videotex", *words.split()]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, b"")
    assert Path("b.png").exists() == ("b.png" in words)
