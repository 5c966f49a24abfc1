import json
import shutil
import unicodedata
from pathlib import Path

import jsonschema
import pytest
from PIL import Image
from ruamel.yaml import YAML

from tests.clips import blobs, waves, write
from videotex.batch.jobfile import ANY_OPTION
from videotex.batch.schema import job_schema
from videotex.cli.main import main

CONFIGS = Path(__file__).parents[2] / "configs"
CLEAN = """\
defaults:
  seed: 3
jobs:
  - task: enlarge
    input: clips/*.mp4
    output: out/café-{stem}.mp4
    size: 128x48
    loop: true
    end: 30
"""
LOOP = "jobs:\n  - task: loop\n    input: clips/a.mp4\n    output: out/a.mp4\n"


def test_defaults_globs_fields_and_a_matrix(run):
    text = """
        defaults: {seed: 9, size: 128x48, quality: draft}
        jobs:
          - &first
            task: loop
            input: clips/[ab].mp4
            output: out/{folder}-{stem}-{seed}-{duration}.{ext}
            matrix: {seed: [1, 2], duration: ["0:00.5"]}
          - {task: enlarge, input: clips/c.mp4, output: "{task}/{name}", quality: best}
          - {<<: *first, input: clips/c.mp4}
    """
    code, jobs = run(text, "--dry-run")
    assert code == 0 and not Path("out").exists()
    assert [job["output"] for job in jobs] == [
        *(f"out/clips-{stem}-{seed}-0-00.5.mp4" for stem in "ab" for seed in (1, 2)),
        "enlarge/c.mp4",
        *(f"out/clips-c-{seed}-0-00.5.mp4" for seed in (1, 2)),
    ]
    assert jobs[1]["options"] == {"duration": "0.5s", "quality": "draft", "seed": "2"}
    assert jobs[4]["options"] == {"size": "128x48", "quality": "best", "seed": "9"}
    assert all(1e8 < job["memory"] < 1e9 for job in jobs)


def test_paths_start_from_the_job_file(run, folder):
    (folder / "lists").mkdir()
    text = LOOP.replace("clips/a", "../**/a")
    (job,) = run(text, "--dry-run", name="lists/jobs.yaml")[1]
    assert (job["input"], job["output"]) == ("lists/../clips/a.mp4", "lists/out/a.mp4")


@pytest.mark.parametrize(
    "saved",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", " \t\n")),
        *(CLEAN.replace("128x48", size) for size in ("128X48", "128\u00d748", "128 x 48")),
        *(CLEAN.replace("true", word) for word in ("yes", "Yes", "ON", '"true"')),
        *(CLEAN.replace("30", time) for time in ("0:30", '"30"', "30s", "30.0")),
        CLEAN.replace("3\n", "'3'\n"),
        unicodedata.normalize("NFD", CLEAN),
        CLEAN.replace("*.mp4", "*.MP4"),
        CLEAN.replace("/", "\\"),
        CLEAN.replace(": ", ":\u00a0"),
        CLEAN.replace("enlarge", "\u201cenlarge\u201d"),
        f"---\n{CLEAN}    tile: no\n...\n",
    ],
)
def test_files_as_people_save_them_give_the_same_jobs(run, saved):
    assert run(saved, "--dry-run") == run(CLEAN, "--dry-run")


def test_names_match_whatever_their_case_and_accents(run, folder):
    name = unicodedata.normalize("NFD", "Été.MP4")
    (folder / "clips" / "a.mp4").rename(folder / "clips" / name)
    (job,) = run(LOOP.replace("clips/a", "clips/été"), "--dry-run")[1]
    assert job["input"] == f"clips/{name}"


def test_every_mistake_is_reported_at_once_with_its_line(run):
    code, errors = run(
        "jobs:\n"
        "  - task: loop\n"
        "    input: clips/*.mp4\n"
        "    output: out/same.mp4\n"
        "    durration: 1s\n"
        "  - task: enlarge\n"
        "    input: clips/a.mp4\n"
        "    output: out/small.mp4\n"
        "    size: 64x20\n"
        "  - task: loop\n"
        "    input: none/*.mov\n"
        "    output: out/{stem}.mp4\n"
        "    seed: 1\n"
        "    seed: 2\n"
        "    blend: fether\n"
        "    tile: true\n"
        "  - {task: loop, input: clips/b.mp4, output: clips/c.mp4}\n"
        "  - {task: lop, input: clips/b.mp4}\n"
        "  - {task: loop, input: clips/b.mp4, output: '{stme}.mp4'}\n"
        "  - {task: loop, input: clips/b.mp4, output: b.avi}\n"
    )
    expected = {
        4: "also written by the job on line 2",
        5: "Did you mean duration?",
        9: "size is 64x20, but clips/a.mp4 is 64x48",
        11: "matches no file",
        14: "seed is also on line 13",
        15: "Did you mean feather?",
        16: "only for enlarge",
        17: "both an output and an input",
        18: "Did you mean loop?",
        19: "Did you mean stem?",
        20: "no extension that videotex writes",
    }
    assert code == 2 and not Path("out").exists()
    for line, words in expected.items():
        assert any(
            f"jobs.yaml:{line}: " in error and words in error for error in errors.split("\n")
        )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LOOP.replace("    output", "\toutput"), ":4: This line has a tab"),
        (LOOP + "    duration: 0,5\n", ":5: duration is '0,5'. A decimal comma"),
        ("defaults: {duration: 0,5}\n" + LOOP, ":1: A decimal comma"),
        (CLEAN + "    rotate: 22,5\n", "decimal comma"),
        (CLEAN.encode("cp1252"), ":6: This is not UTF-8"),
        (LOOP.replace("clips/a.mp4", "*.mp4"), "quotes"),
        (LOOP.replace("out/a.mp4", "{stem}.mp4"), "quotes"),
        (LOOP + "    seed: [1, 2]\n", "under matrix"),
        (LOOP + "    seed: !!python/object/apply:os.mkdir [made]\n", "Remove this ! tag"),
        ("version: 2\n" + LOOP, "Upgrade"),
        ("", "no job file"),
        ("jobs: []", "no jobs"),
        ("jobs: &a [*a]", "no anchor"),
        (LOOP + "---\n" + LOOP, "second document"),
        (b"\x00\x01\x02\x03" * 50, "UTF-8"),
        pytest.param("#" * 1_000_001, "limit of 1 MB", id="size"),
        pytest.param("jobs: " + "[" * 100_000, "limit of 16", id="nesting"),
        pytest.param("a: &a [1]\nb: [" + "*a," * 1001 + "]", "1000 aliases", id="aliases"),
        pytest.param(
            LOOP + f"    matrix: {{seed: {[*range(400)]}, refine: {[*range(400)]}}}",
            "100000 jobs",
            id="jobs",
        ),
    ],
)
def test_the_cause_is_named(run, text, message):
    code, errors = run(text)
    assert code == 2 and message in errors
    assert sorted(path.name for path in Path().iterdir()) == ["clips", "jobs.yaml"]


def test_the_examples_run_and_fit_the_schema(folder):
    write(folder / "clips" / "water.mp4", waves(50), "libx264")
    (folder / "stills").mkdir()
    Image.fromarray(blobs(64, 64)).save(folder / "stills" / "stones.png")
    for name in "abc":
        (folder / "clips" / f"{name}.mp4").unlink()
    for path in sorted(CONFIGS.glob("*.yaml"), key=lambda path: path.stem == "render"):
        jsonschema.validate(YAML(typ="safe").load(path), job_schema())
        assert main(["run", str(shutil.copy(path, folder)), "--quiet"]) == 0
    made = {path.name for path in (folder / "out").iterdir()}
    assert {"water.gif", "water-4s-2.webm", "stones-mix.png", "water-loop.json"} <= made


def test_the_reference_shows_every_option():
    text = (CONFIGS / "reference.yaml").read_text()
    assert [name for name in ANY_OPTION if f" {name}:" not in text] == []


def test_the_published_schema_is_current_and_catches_mistakes():
    assert json.loads((CONFIGS / "jobs.schema.json").read_text()) == job_schema()
    for job in ({"task": "loop", "keep": "center"}, {"blend": "soft"}, {"sede": 1}):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate({"jobs": [job]}, job_schema())
