import psutil
import pytest

from tests.clips import waves, write
from tests.media.reading.test_motion_photo import motion_photo
from videotex.cli.main import main


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return write(tmp_path_factory.mktemp("clips") / "sea.mp4", waves(40), "libx264")


def files_in(server):
    return [path for path in server.folder.rglob("*") if path.is_file()]


def test_a_motion_photo_is_drafted_as_its_video_or_as_its_photo(server, tmp_path):
    files = [server.upload(motion_photo(tmp_path / "google.jpg"))]
    facts = server.wait(server.start("open", files=files))
    assert (facts["still"], facts["width"]) == (True, 96)
    assert (facts["video"]["frames"], facts["video"]["width"]) == (30, 64)
    assert server.ask("GET", f"files/{files[0]}/frames/9?video")[0] == 200
    assert server.wait(server.start("draft", files=files, task="loop"))["width"] == 64
    order = {"task": "enlarge", "options": {"size": "110x72"}, "format": "png"}
    drafted = server.wait(server.start("draft", files=files, **order))
    assert (drafted["width"], drafted["frame_count"]) == (110, 1)


def test_it_listens_on_loopback_alone(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    assert {s.laddr.ip for s in sockets if s.status == "LISTEN"} == {"127.0.0.1"}
    assert server.ask("GET", "")[0] == 200


@pytest.mark.parametrize("path", ["/", "/files", "/static/main.js", "/wrong/", "/%C3%A9/files"])
@pytest.mark.parametrize("method", ["GET", "POST"])
def test_a_request_with_no_token_is_refused(server, method, path):
    assert server.ask(method, path)[0] == 403


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://example.com"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "example.com"},
        {"Host": "example.com", "Origin": "http://example.com"},
    ],
)
def test_a_foreign_origin_or_host_is_refused_even_with_the_token(server, headers):
    before = files_in(server)
    assert server.ask("GET", "files", **headers)[0] == 403
    assert server.ask("POST", "files?name=a.mp4", b"data", **headers)[0] == 403
    assert files_in(server) == before


def test_no_path_leads_out_of_the_work_folder(server, clip, tmp_path):
    key, outside = server.upload(clip), str(tmp_path / "outside.png")
    job = server.start("open", files=[key])
    assert server.wait(job)["frames"] == 40
    assert server.ask("GET", f"jobs/{job}/small.mp4")[0] == 200
    for path in (
        "static/../routes.py",
        "static/..%2Froutes.py",
        f"jobs/{job}/..",
        f"jobs/{job}/{clip}",
    ):
        assert server.ask("GET", path)[0] == 404
    for name in ("../a.mp4", outside, ""):
        assert server.ask("POST", f"files?name={name}", b"data")[0] == 400
    orders = [{"files": [str(clip)]}, {"files": [key], "format": "mp4/../../a.mp4"}]
    orders += [{"files": [key], "options": {name: outside}} for name in ("plan", "seams", "mask")]
    orders += [
        {"files": [key], "task": "render"},
        {"files": [key], "strokes": [{"source": 3}]},
        b"[",
    ]
    for order in orders:
        assert server.ask("POST", "steps/final", order)[0] == 400
    assert not list(tmp_path.iterdir())


def test_an_upload_past_the_limit_is_refused_whatever_it_claims(server):
    before = files_in(server)
    for body in (bytes(1_000_001), iter([bytes(600_000)] * 2)):
        status, answer = server.ask("POST", "files?name=big.mp4", body)
        assert status == 413 and "videotex ui by name" in answer["error"]
    assert files_in(server) == before


def test_errors_speak_of_the_real_file_and_the_controls(server, clip):
    job = server.start(
        "draft", task="enlarge", files=[server.upload(clip)], options={"size": "20x20"}
    )
    error = server.wait(job)["error"]
    assert error.startswith("“New frame” is 20x20, but sea.mp4 is 64x48.") and "“Crop”" in error


def test_cancelling_and_stopping_leave_no_process_and_no_file(launch, clip):
    before, server = clip.read_bytes(), launch(clip)
    (given,) = server.ask("GET", "files")[1]["files"]

    def busy():
        job = server.start("final", task="extend", files=[given["key"]], options={"duration": 9000})
        server.wait(job, lambda state: state["stage"] != "Starting")
        return job, psutil.Process(server.process.pid).children()[0]

    job, worker = busy()
    assert server.ask("DELETE", f"jobs/{job}")[0] == 200
    assert not worker.is_running() and files_in(server) == []

    _, worker = busy()
    assert server.stop() == "Stopped.\n"
    assert not worker.is_running() and not list(server.folder.iterdir())
    assert clip.read_bytes() == before


def test_a_bad_launch_is_explained(server, capfd):
    assert main(["ui", "gone.mp4"]) == main(["ui", "--port", str(server.address.port)]) == 2
    assert "gone.mp4 is not a file" in (errors := capfd.readouterr().err) and "--port" in errors
