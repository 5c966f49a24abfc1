import json

import numpy as np

from tests.clips import read, steps
from videotex.cli.main import main
from videotex.demo import run


def test_the_demo_shows_a_cut_that_jumps_and_a_loop_that_does_not(tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(run, "WIDTH", 128)
    monkeypatch.setattr(run, "HEIGHT", 72)
    assert main(["demo", "-o", str(tmp_path), "--json"]) == 0
    result = json.loads(capfd.readouterr().out)
    comparison = read(result["comparison"])
    cut, fade, ours = np.split(comparison[:, 38:-17], 3, axis=2)
    usual = steps(read(result["source"])[:, 38:-17]).max()

    assert len(comparison) == 3 * len(read(result["output"]))
    assert steps(cut).max() > 2 * usual
    assert steps(ours).max() < 1.25 * usual
    detail = [np.diff(panel.astype(float), axis=1).std((1, 2, 3)).min() for panel in (fade, ours)]
    assert detail[0] < detail[1]
    assert len(read(result["extended"])) == 2 * len(read(result["source"]))
    assert read(result["enlarged"]).shape[1:3] == (72, 128)
    assert result["warnings"] == []
    assert main(["demo", "-o", str(tmp_path)]) == 2
