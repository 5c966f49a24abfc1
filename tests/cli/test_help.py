import re

import pytest

from videotex.cli.arguments import build_parser
from videotex.cli.main import main
from videotex.jobs.options.declared import JOBS, Group, declared


@pytest.fixture
def shown(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def run(*words):
        with pytest.raises(SystemExit) as stop:
            main(words)
        assert stop.value.code == 0
        return capsys.readouterr().out

    return run


def flag(name):
    return "--" + name.replace("_", "-")


def headings(text):
    """The heading that each flag is explained under."""
    return {
        name: section.partition(":")[0]
        for section in re.split(r"\n\n(?=\S)", text)
        for name in re.findall(r"^  (--[a-z-]+)", section, re.MULTILINE)
    }


@pytest.mark.parametrize("job", JOBS)
def test_help_leads_with_an_example_and_a_few_flags(shown, job):
    _, _, examples, first, *_ = shown(job, "--help").split("\n\n")
    assert examples.startswith(f"  videotex {job} ")
    assert first.startswith("Most used:") and "--output" in first
    assert 1 <= len(headings(first)) <= 5


@pytest.mark.parametrize("job", JOBS)
def test_help_only_names_the_expert_flags(shown, job):
    text = shown(job, "--help")
    expert = {flag(name) for name, option in declared(JOBS[job]).items() if option.group.expert}
    assert set(headings(shown(job, "--help-all"))) - set(headings(text)) == expert
    assert set(re.findall(r"--[a-z-]+", text.split("\n\n")[-1])) == {"--help-all", *expert}
    assert [group for group in Group if group.expert and group.value in text] == []


@pytest.mark.parametrize("job", JOBS)
def test_help_all_explains_every_option_under_its_heading(shown, job):
    text = shown(job, "--help-all")
    for name, option in declared(JOBS[job]).items():
        assert headings(text)[flag(name)] == option.group.value
        assert option.help in " ".join(text.split())


@pytest.mark.parametrize("job", JOBS)
def test_every_flag_is_taken_whether_or_not_it_is_shown(job):
    for name, option in declared(JOBS[job]).items():
        words = [job, "in", "-o", "out", flag(name), *(["value"] if option.form else [])]
        assert getattr(build_parser().parse(words), name) in (True, "value", ["value"])


@pytest.mark.parametrize("command", ["run", "inspect", "ui", "demo"])
def test_other_commands_have_an_example_and_hide_nothing(shown, command):
    text = shown(command, "--help")
    assert f"\n  videotex {command}" in text
    assert shown(command, "--help-all") == text


def test_a_narrow_terminal_splits_no_example_and_no_flag(shown, monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    text = shown("loop", "--help")
    assert "  videotex loop clip.mov -o loop.gif --duration 3s --max-size 3MB\n" in text
    assert not re.search(r"-$", text, re.MULTILINE)


def test_a_mistyped_expert_flag_is_still_suggested(capsys):
    assert main(["loop", "in.mp4", "-o", "out.mp4", "--pin-frame", "3"]) == 2
    assert "Did you mean --pin-frames?" in capsys.readouterr().err
