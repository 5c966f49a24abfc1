"""A batch that a release finished is still finished, wherever it has been copied to."""

from pathlib import Path

import pytest

from tests.released.probes import RELEASES, load, printed_json

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def outputs(folder):
    files = (path for path in (folder / "out").iterdir() if path.is_file())
    return {path.name: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


def by_name(jobs, key):
    return {Path(job["output"]).name: job[key] for job in jobs}


def test_nothing_is_redone(release, copy):
    before = outputs(copy)
    jobs = printed_json("run", "jobs.yaml")["jobs"]
    names = by_name(load(release / "report.json")["jobs"], "status")
    assert by_name(jobs, "status") == dict.fromkeys(names, "skipped")
    assert outputs(copy) == before


def test_it_can_still_be_reported_on(release, copy):
    before = outputs(copy)
    printed_json("run", "jobs.yaml", "--report", "again.html")
    then, now = load(release / "report.json"), load("again.json")
    assert now["format"] == then["format"]
    assert {job["status"] for job in now["jobs"]} == {"skipped"}
    assert outputs(copy) == before

    results, page = by_name(now["jobs"], "result"), Path("again.html").read_text("utf-8")
    for name, result in by_name(then["jobs"], "result").items():
        kept = result.keys() - {"output"}  # whose slashes are the system's
        assert {key: results[name][key] for key in kept} == {key: result[key] for key in kept}
        assert name in page
    assert page.count("data:image/") >= 2 * len(results)


def test_only_the_job_whose_input_has_changed_is_due(copy):
    mask = copy / "sources" / "painted.png"
    mask.write_bytes((copy / "sources" / "stones.png").read_bytes())
    statuses = by_name(printed_json("run", "jobs.yaml", "--dry-run")["jobs"], "status")
    assert statuses.pop("merged.png") == "pending"
    assert set(statuses.values()) == {"skipped"}
