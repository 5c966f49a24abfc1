"""Nothing that a release offered has gone. More may be added."""

import inspect

import pytest

import videotex
from tests.released.probes import ERRORS, RELEASES, command, json_keys, load, refused

LISTS = {release: load(release / "interface.json") for release in RELEASES}
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def entries(section):
    return [
        pytest.param(release, section, name, id=f"{release.name}-{section}-{name}")
        for release in RELEASES
        for name in LISTS[release][section]
    ]


def added_by(release, way, name):
    """A release's entry, less the values that are tried in the same way for an earlier one."""
    entry = LISTS[release][way][name]
    earlier = (LISTS[other][way].get(name) for other in RELEASES[: RELEASES.index(release)])
    tried = [other["options"] for other in earlier if other and other["with"] == entry["with"]]
    options = {
        option: [value for value in values if not any(value in t.get(option, ()) for t in tried)]
        for option, values in entry["options"].items()
    }
    return entry | {"options": options}


@pytest.mark.parametrize(("release", "way", "name"), [e for way in ERRORS for e in entries(way)])
def test_every_option_and_choice_is_accepted(release, way, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert refused(way, name, added_by(release, way, name)) == []


@pytest.mark.parametrize("way", ERRORS)
def test_a_lost_option_or_choice_would_be_noticed(way, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dashes = "--" * (way == "flags")
    options = {f"{dashes}gone": ["1"], f"{dashes}blend": ["feather", "gone"]}
    wrong = refused(way, "loop", LISTS[RELEASES[0]][way]["loop"] | {"options": options})
    assert [value for _, value, _ in wrong] == ["1", "gone"]


@pytest.mark.parametrize(
    "words", ["--version", "--help", "-h", "loop --help", "loop --help-all", "run -h"]
)
def test_help_and_version_answer(words):
    with pytest.raises(SystemExit) as stop:
        command(*words.split())
    assert not stop.value.code


@each_release
def test_python_names_and_parameters_remain(release):
    listed = LISTS[release]
    assert set(listed["names"]) <= set(videotex.__all__) & set(dir(videotex))
    assert issubclass(videotex.InputError, videotex.VideotexError)
    for name, parameters in listed["parameters"].items():
        now = list(inspect.signature(getattr(videotex, name)).parameters.values())
        usual = [p.name for p in now if p.kind is p.POSITIONAL_OR_KEYWORD]
        assert usual[: len(parameters)] == parameters


@each_release
def test_result_fields_remain(release):
    result = videotex.render(release / "plans" / "loop.plan")
    assert isinstance(result, videotex.Result)
    assert [name for name in LISTS[release]["result"] if not hasattr(result, name)] == []
    assert next(result.frames()).shape == (result.height, result.width, 3)


def test_progress_is_still_told_the_stage_and_its_steps(tmp_path):
    calls = []
    plan = RELEASES[-1] / "plans" / "loop.plan"
    videotex.render(plan, tmp_path / "out.mkv", progress=lambda *call: calls.append(call))
    assert calls
    for stage, done, total in calls:
        assert isinstance(stage, str) and isinstance(done, int) and isinstance(total, int | None)


@pytest.mark.parametrize(("release", "section", "name"), entries("json"))
def test_json_keys_remain(release, section, name, copy):
    entry = LISTS[release][section][name]
    now = json_keys(entry["command"].split())
    for where, keys in entry["keys"].items():
        assert set(keys) - set(now[where]) == set(), where
