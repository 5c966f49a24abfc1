import ast
import re
from pathlib import Path

import pytest

import videotex
from videotex.jobs.options.wording import OPTIONS
from videotex.web.job_spec import TASKS
from videotex.web.library import SourceFile
from videotex.web.routes import STATIC
from videotex.web.wording import CONTROLS, for_page

SAID = [
    ("loop", "duration is 3 frames, but 8 are needed.", "“Length” is 3 frames, but 8 are needed."),
    ("extend", "duration is missing. Give duration as T.", "“Length” is empty. Fill it in."),
    ("loop", "max_size is 1 kB, and nothing fits.", "“Size limit” is 1 kB, and nothing fits."),
    ("loop", "Pick a part (--start, --end).", "Pick a part (“Start”, “End”)."),
    ("loop", "Loop it with --end 32f.", "Loop it with “End” at 32f."),
    ("loop", "Or use --method bounce.", "Or use “Bounce”."),
    ("extend", "Or use --method bounce.", "Or use “Bounce” on the Loop tab."),
    ("loop", "mask mask-1.png marks nothing.", "“Paint what moves” marks nothing."),
    (
        "enlarge",
        "once marks none. Leave once out.",
        "“Keep once” marks none. Leave “Keep once” out.",
    ),
    ("enlarge", "A bird appears once. --once none allows copies.", "A bird appears once."),
    ("loop", "Use a lower --quality.", "Use a lower “quality” in an exported job."),
    ("loop", "Or try --stabilize on.", "Or try “Steady: always”."),
    (
        "loop",
        "The camera pans: panorama would make one.",
        "The camera pans: the Panorama tab would make one.",
    ),
    ("merge", "at puts b.png outside.", "“Move” puts b.png outside."),
    ("loop", "To fit, the size is 8x8, not 9x9.", "To fit, the size is 8x8, not 9x9."),
    ("loop", "The quality is lower: crf is 28, not 18.", "The quality is lower."),
]


@pytest.mark.parametrize(("task", "written", "shown"), SAID)
def test_a_message_names_the_control(task, written, shown):
    assert for_page(written, task, ()) == shown


def test_a_files_name_is_not_reworded(tmp_path):
    item = SourceFile("size is --crop me.mp4", tmp_path / "a.mp4", tmp_path)
    assert for_page(f"{item.path} is short.", "loop", [item]) == f"{item.name} is short."


def test_every_control_that_is_named_is_on_the_page():
    page = "".join(path.read_text("utf-8") for path in STATIC.values())
    for label in {label for controls in CONTROLS.values() for label in controls.values()}:
        assert re.search(rf'[>"] ?{label.split(":")[0]} ?[<"]', page), label


def test_no_message_of_the_engine_keeps_a_flag():
    flag = re.compile("(?<!`)--(" + "|".join(name.replace("_", "-") for name in OPTIONS) + r")\b")
    layers = "recipes", "synthesis", "analysis", "media", "seams", "jobs/tasks", "jobs/delivery"
    texts = [
        node.value
        for layer in layers
        for path in (Path(videotex.__file__).parent / layer).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Constant) and flag.search(str(node.value))
    ]
    assert len(texts) > 20
    assert [t for t in texts for task in TASKS if flag.search(for_page(t, task, ()))] == []
