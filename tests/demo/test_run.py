import json
import re
from pathlib import Path

import cv2
import numpy as np

from tests.clips import read, steps
from videotex.cli.main import main
from videotex.demo import run


def suns(picture):
    return cv2.connectedComponents((picture[: len(picture) // 3].min(-1) > 235).view("B"))[0] - 1


def test_the_demo_shows_a_loop_a_wider_frame_and_a_panorama_on_one_page(
    tmp_path, monkeypatch, capfd
):
    for name, value in {"WIDTH": 256, "HEIGHT": 144, "FRAMES": 90, "PAN_FRAMES": 90}.items():
        monkeypatch.setattr(run, name, value)
    assert main(["demo", "-o", str(tmp_path), "--json"]) == 0
    result = json.loads(capfd.readouterr().out)
    source, fade, ours = (read(result[name]) for name in ("source", "crossfade", "output"))
    assert steps(np.concatenate([ours, ours[:1]])).max() < 1.25 * steps(source).max()
    detail = [np.diff(x[:, 80:].astype(float), axis=1).std((1, 2, 3)).min() for x in (fade, ours)]
    assert detail[0] < detail[1] and result["warnings"] == []
    assert len(read(result["comparison"])) == 3 * len(ours)
    assert len(read(result["extended"])) == 2 * len(source)

    wide, panorama = read(result["enlarged"]), read(result["panorama"])
    assert wide.shape[1:3] == (144, 512) and panorama.shape[2] > 512
    assert suns(wide[0]) == suns(read(result["sea"])[0]) == 1
    shown = set(re.findall(r'src="(.*?)"', Path(result["page"]).read_text("utf-8")))
    assert len(shown) == 8 and all((tmp_path / name).is_file() for name in shown)
    assert main(["demo", "-o", str(tmp_path)]) == 2
