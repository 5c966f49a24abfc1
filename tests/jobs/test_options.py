import re
from fractions import Fraction
from pathlib import Path

import pytest

from videotex import InputError
from videotex.jobs.options.declared import JOBS, EnlargeOptions, LoopOptions, declared
from videotex.jobs.options.reading import read_options


@pytest.mark.parametrize(
    ("written", "frames"),
    [("4s", 100), ("1.6", 40), (1.6, 40), (2, 50), ("0:30", 750), ("1:00:02.2", 90055), ("9F", 9)],
)
def test_times(written, frames):
    assert read_options(LoopOptions, {"end": written}).end.frames(Fraction(25)) == frames


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(
            ("duration", value)
            for value in ("soon", "-1", "1,5", "0:75", "1.5f", float("inf"), True)
        ),
        *(("repeat", value) for value in (0, 1.5, True, "many")),
        *(("scale", value) for value in (0, "nan", 100)),
        ("crop", "10x10"),
        ("blend", "soft"),
        ("fps", "1/0"),
        ("overwrite", "perhaps"),
    ],
)
def test_a_bad_value_is_named_with_what_is_allowed(name, value):
    with pytest.raises(InputError, match=rf"^{name} is {re.escape(repr(value))}\. Give "):
        read_options(LoopOptions, {name: value})


@pytest.mark.parametrize(
    ("name", "written", "value"),
    [
        ("size", "1920X1080", (1920, 1080)),
        ("size", (640, 360), (640, 360)),
        ("keep", "centre", "center"),
        ("keep", [10, 0], (10, 0)),
        ("axes", "t, x", "tx"),
        ("rotate", 90, (90,)),
        ("zoom", "0.5,2", (0.5, 2)),
    ],
)
def test_forms_of_a_value(name, written, value):
    assert getattr(read_options(EnlargeOptions, {"size": "9x9", name: written}), name) == value


def test_a_required_option_is_asked_for():
    with pytest.raises(InputError, match=r"size is missing.*WxH"):
        read_options(EnlargeOptions, {})


@pytest.mark.parametrize("kind", JOBS.values())
def test_the_manual_lists_every_option_as_declared(kind):
    manual = (Path(__file__).parents[2] / "docs" / "options.md").read_text(encoding="utf-8")
    sections = dict(section.split("\n", 1) for section in manual.split("\n## "))
    for name, option in declared(kind).items():
        flag, rows = "--" + name.replace("_", "-"), sections[option.group.value].splitlines()
        (row, *_) = (row for row in rows if row.startswith(f"| `{flag}") and option.help in row)
        assert option.default is None or option.form is None or f"`{option.default}`" in row
