"""Run every example in the README and the manual as it is written, on generated footage.

Each example runs in a folder of its own. The files that it reads are made up from their
names, so a new example needs nothing here, unless its input must have a certain size.
"""

import ast
import re
import shlex
import signal
import threading
import webbrowser
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest
from PIL import Image
from ruamel.yaml import YAML

import videotex
from tests.clips import blobs, waves, write
from tests.pans import across, coast, filmed
from videotex.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CLIPS, STILLS = (".mp4", ".mov", ".mkv", ".webm"), (".png", ".jpg", ".tif")
WRITING, MASKING = (
    ("output", "plan", "seams", "report", "poster"),
    ("mask", "once", "remove", "masks"),
)

# Few frames at a low rate keep "--duration 60s" cheap.
RATE = 4
# (frames, height, width), by a file's stem. A source that is enlarged is large, to need few
# patches, and short.
USUAL = 24, 72, 128
SHAPES = {
    "pond": (10, 720, 1280),
    "portrait": (2, 1080, 608),
    "gravel": (1, 512, 512),
    "street": (40, 72, 128),
    "master": (24, 144, 256),
}


@dataclass(frozen=True)
class Block:
    page: Path
    line: int
    language: str
    text: str

    def __str__(self):
        return f"{self.page.name}:{self.line}"

    @property
    def commands(self):
        """The words after `videotex`, in each line that calls it."""
        lines = self.text.replace("\\\n", " ").splitlines()
        calls = (re.match(r"\s*(?:\$ )?(?:\S*/)?videotex (.*)", line) for line in lines)
        return [shlex.split(call[1], comments=True) for call in calls if call]


def blocks(language):
    found = []
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        for match in re.finditer(r"^ *```(\w*)\n(.*?)^ *```$", text, re.MULTILINE | re.DOTALL):
            found.append(Block(page, text.count("\n", 0, match.start()) + 1, *match.groups()))
    return [block for block in found if block.language == language]


@cache
def footage(frames, height, width):
    return waves(frames, height, width, period=max(frames // 2 + 2, 6))


def provide(name, role="input"):
    """Make up the file that an example reads, unless `name` is no file's or the file is there."""
    path = Path(name.replace("**", "deep").replace("*", "any"))
    if role in WRITING or path.exists() or "{" in name:
        return
    shape = SHAPES.get(path.stem, USUAL)
    if name == "clips/":
        provide("clips/any.mp4")
    elif name.endswith("/") or "%" in name:
        pattern = str(path) if "%" in name else str(path / "%04d.png")
        for number, frame in enumerate(footage(*shape), 1):
            Image.fromarray(frame).save(with_folder(pattern % number))
    elif role in MASKING and path.suffix in STILLS:
        mask = np.zeros((9, 16), np.uint8)
        mask[2:5, 7:11] = 255
        Image.fromarray(mask).resize(USUAL[:0:-1], Image.Resampling.NEAREST).save(with_folder(path))
    elif path.suffix in STILLS:
        Image.fromarray(blobs(*shape[1:], size=shape[1] / 60)).save(with_folder(path))
    elif path.suffix in CLIPS:
        codec = "libvpx-vp9" if path.suffix == ".webm" else "libx264"
        video = footage(*shape)
        if path.stem == "pan":
            video = filmed(world := coast(24, 124, 260), across(world, 24))
        write(with_folder(path), video, codec, rate=RATE, options={"preset": "ultrafast"})
    elif path.suffix == ".plan":
        provide("planned.mp4")
        videotex.loop("planned.mp4", plan=path)


def with_folder(path):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    return path


def provide_jobs(block, name):
    """Save a YAML block as `name`, with the files that its jobs read."""
    Path(name).write_text(block.text, encoding="utf-8")
    document = YAML(typ="base").load(block.text)
    for job in [document.get("defaults", {}), *document["jobs"]]:
        for key, value in job.items():
            for item in value if isinstance(value, list) else [value]:
                if isinstance(item, str):
                    provide(item, key)


def job_file_of(block):
    """The job file that a command means: the last above it, or else the first about batches."""
    jobs = blocks("yaml")
    above = [other for other in jobs if other.page == block.page and other.line < block.line]
    return above[-1] if above else next(job for job in jobs if job.page.stem == "batches")


def roles(words):
    """Each value among a command's words, with the name of the option that it belongs to."""
    role = "input"
    for before, word in pairwise(words):
        if re.match(r"--?[a-z]", word):
            role = "output" if word == "-o" else word.lstrip("-")
        else:
            role = role if before.startswith("-") or role == "masks" else "input"
            yield word, role


def examples():
    """Each block's commands, in groups that hand files on. One that pages share is listed once."""
    found = {}
    for block in blocks("sh"):
        groups = []
        for words in block.commands:
            names = {word for word, _ in roles(words)}
            linked = [group for group in groups if names & written(*group)]
            groups = [group for group in groups if group not in linked]
            groups.append([*(earlier for group in linked for earlier in group), words])
        for group in groups:
            jobs = job_file_of(block) if any(words[0] == "run" for words in group) else None
            name = f"{block.page.name}: {' && '.join(map(shlex.join, group))}"
            found.setdefault((str(group), jobs), pytest.param(group, jobs, id=name))
    return list(found.values())


def written(*commands):
    return {word for words in commands for word, role in roles(words) if role in WRITING}


def job_files_without_a_command():
    run = [
        jobs
        for commands, jobs in (example.values for example in examples())
        if not all(is_dry(words) or is_remote(words) for words in commands)
    ]
    return [block for block in blocks("yaml") if block not in run]


def is_dry(words):
    return "--dry-run" in words


def is_remote(words):
    return any(word.startswith("--scheduler") for word in words)


def opens_a_page(words, monkeypatch):
    """Run `videotex ui` with a browser that fetches the page and then presses Ctrl-C."""
    pages, ended = [], threading.Event()

    def browse(url):
        try:
            with build_opener(ProxyHandler({})).open(url, timeout=60) as response:
                pages.append(response.read())
        finally:
            if not ended.is_set():
                signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(webbrowser, "open", browse)
    main([word for word in words if word != "--no-browser"])
    ended.set()
    return bool(pages) and b"videotex" in pages[0]


def exit_code(words):
    try:
        return main(words)
    except SystemExit as stop:  # --help and --version
        return stop.code


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("commands", "jobs"), examples())
def test_commands(commands, jobs, monkeypatch):
    for words in commands:
        for word, role in roles(words):
            if word.endswith(".yaml"):
                provide_jobs(jobs, word)
            provide(word, role)
        if words[0] == "ui":
            assert opens_a_page(words, monkeypatch)
        elif is_dry(words) or is_remote(words):
            # The cluster of an example is not ours to call; tests/batch runs one of its own.
            assert exit_code([*words, "--dry-run"]) == 0, shlex.join(words)
        else:
            assert exit_code(words) == 0, shlex.join(words)
            for name in written(words):
                assert Path(name % 1 if "%" in name else name).exists(), shlex.join(words)


@pytest.mark.parametrize("block", job_files_without_a_command(), ids=str)
def test_job_files(block):
    provide_jobs(block, "jobs.yaml")
    assert main(["run", "jobs.yaml"]) == 0


@pytest.mark.parametrize("block", blocks("python"), ids=str)
def test_python(block):
    tree, outputs = ast.parse(block.text), []
    for call in ast.walk(tree):
        if isinstance(call, ast.Call) and re.fullmatch(r"videotex\.\w+", ast.unparse(call.func)):
            arguments = dict(zip(("input", "output"), call.args, strict=False))
            arguments |= {keyword.arg: keyword.value for keyword in call.keywords}
            for role, argument in arguments.items():
                for node in ast.walk(argument):
                    if isinstance(node, ast.Constant) and isinstance(node.value, str):
                        if role in WRITING:
                            outputs.append(node.value)
                        elif node.value not in outputs:
                            provide(node.value, role)
    exec(compile(tree, str(block), "exec"), {})
    assert [name for name in outputs if not Path(name).exists()] == []


def test_examples_are_found_and_none_hides_in_an_unmarked_block():
    assert all(blocks(language) for language in ("sh", "yaml", "python"))
    others = [block for language in ("", "bash", "shell", "console") for block in blocks(language)]
    assert [str(block) for block in others if block.commands] == []


@pytest.mark.parametrize(
    "command",
    ["loop", "extend", "enlarge", "panorama", "merge", "render", "run", "inspect", "frame", "ui"],
)
def test_the_examples_in_the_help_are_among_those_that_are_run(command, capsys):
    assert exit_code([command, "--help"]) == 0
    shown = re.findall(r"^  videotex (.*)", capsys.readouterr().out, re.MULTILINE)
    run = [words for block in blocks("sh") for words in block.commands]
    assert shown and [line for line in shown if shlex.split(line) not in run] == []


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]
