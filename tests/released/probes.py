"""How videotex is observed from outside, both to make the fixtures and to compare with them.

Only the public API and the command are used, so that internal modules are free to move.
"""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import numpy as np
import pytest

import videotex
from tests.clips import decode, read
from videotex.cli.main import main

RELEASES = sorted(path for path in Path(__file__).parent.glob("v[0-9]*") if path.is_dir())
MISSING = "absent%04d.png"  # a sequence, since no other file may be given a rate


def command(*words):
    """The exit code, stdout and stderr."""
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        code = main([str(word) for word in words])
    return code, out.getvalue(), err.getvalue()


def printed_json(*words):
    code, out, err = command(*words, "--json", "--quiet")
    assert code == 0, err + out
    return json.loads(out)


def load(path):
    return json.loads(Path(path).read_bytes())


def rendered(plan, folder, still, **options):
    """A plan's result and frames. YUV stays in its planes, since conversions to RGB vary."""
    path = Path(folder) / ("out.png" if still else "out.mkv")
    result = videotex.render(plan, path, lossless=True, overwrite=True, **options)
    return result, read(path, None if decode(path)[0].format.name == "yuv420p" else "rgb24")


def outline(frames):
    """The mean of each of six bands of rows in every frame: enough to tell frames apart."""
    bands = np.array_split(frames, 6, axis=1)
    return np.stack([band.reshape(len(frames), -1).mean(1) for band in bands], axis=1)


def facts(result):
    """What a plan says of its result."""
    return {
        "size": [result.width, result.height],
        "fps": result.fps and str(result.fps),
        "frame_count": result.frame_count,
        "period": result.period,
        "source_frames": [result.source_frames.start, result.source_frames.stop],
        "source_fps": result.source_fps and str(result.source_fps),
        "worst": result.worst and [result.worst.time, result.worst.x, result.worst.y],
    }


# Each of these three asks for a job whose input is missing, and gives the error. If that is the
# same with an option as without it, the option was accepted. Run them in an empty folder.


def flag_error(name, options):
    words = {"merge": [MISSING, MISSING], "demo": []}.get(name, [MISSING])
    for flag, value in options.items():
        words += [flag, *([] if value is True else value if isinstance(value, list) else [value])]
    if name == "demo":  # which has no input, but stops at a file where its folder should be
        Path(MISSING).touch()
    code, _, err = command(name, *words)
    assert code == 2, err
    return err


def key_error(task, options):
    source = [MISSING, MISSING] if task == "merge" else MISSING
    job = {"task": task, "input": source, "output": "out.mkv", **options}
    Path("jobs.yaml").write_text(json.dumps({"jobs": [job]}))
    code, _, err = command("run", "jobs.yaml", "--dry-run", "--quiet")
    assert code == 2, err
    return err


def keyword_error(function, options):
    source = [MISSING, MISSING] if function == "merge" else MISSING
    with pytest.raises(videotex.InputError) as caught:
        getattr(videotex, function)(source, **options)
    return str(caught.value)


ERRORS = {"flags": flag_error, "yaml": key_error, "python": keyword_error}


def refused(way, name, entry):
    """The listed values that are not accepted, as (option, value, error)."""
    usual = ERRORS[way](name, entry["with"])
    assert MISSING in usual
    return [
        (option, value, error)
        for option, values in entry["options"].items()
        for value in values
        if (error := ERRORS[way](name, entry["with"] | {option: value})) != usual
    ]


def key_paths(value, prefix=""):
    """Every key in a JSON value, in the form jobs[].result.scores.seam."""
    if isinstance(value, list):
        return {path for item in value for path in key_paths(item, f"{prefix}[]")}
    found = set()
    for key, item in value.items() if isinstance(value, dict) else ():
        path = f"{prefix}.{key}".lstrip(".")
        found |= {path} | key_paths(item, path)
    return found


def json_keys(words):
    """The keys that a command prints, and those of its report's twin. Needs a release's copy."""
    keys = {"printed": sorted(key_paths(printed_json(*words)))}
    if "--report" in words:
        twin = Path(words[words.index("--report") + 1]).with_suffix(".json")
        keys["twin"] = sorted(key_paths(load(twin)))
    return keys
