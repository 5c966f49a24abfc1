"""Any plan of regions renders, and each place in it shows the source frame that the plan names."""

from contextlib import closing
from fractions import Fraction

import numpy as np
import pytest

from videotex.media.reading.arrays import ArrayClip
from videotex.plan.model import Join, Passage, Patch, Plan, Softness
from videotex.rendering.renderer import render
from videotex.rendering.sources import Sources

COUNT, GRID, LENGTH = 50, (6, 24), 24
CELL = np.ones((1, 1, 1), bool)


class Numbered(ArrayClip):
    """Each frame is filled with its own number. It counts the times that it is opened."""

    def __init__(self):
        numbers = np.arange(COUNT, dtype=np.uint8)[:, None, None]
        super().__init__(np.tile(numbers, (1, *GRID)), Fraction(30))
        self.opened = 0

    def frames(self, start=0, stop=None):
        self.opened += 1
        return super().frames(start, stop)


def random_regions(rng):
    """A plan, and the (t, y, x) source frames that it shows when it is not blended."""
    count = rng.integers(1, 4)
    edges = np.sort(rng.choice(np.arange(1, GRID[1]), count - 1, replace=False))
    owners = np.broadcast_to(np.searchsorted(edges, np.arange(GRID[1]), "right"), GRID)
    patches, joins, shown = [], [], np.zeros((LENGTH, *GRID), int)
    for region in range(count + 1):  # The last has no cells, so it is read only for its joins.
        area, period = owners == region, int(rng.choice([6, 8, 12, 24]))
        window = int(rng.integers(2, period + 1))
        start = int(rng.integers(COUNT - period - window + 1))
        frames = range(start, start + period + window)
        moments = rng.integers(1, window, GRID)
        restarted = np.arange(window)[:, None, None] >= moments
        old = np.concatenate([np.ones((period - window, *GRID), bool), ~restarted])
        passage = Passage(window, np.float32(moments), np.ones((4, 1, 1), np.float32))
        for begins in range(rng.integers(period), LENGTH, period):
            offset, opens = begins - start - window, begins + period - window
            joins.append(Join(len(patches), len(patches) + 1, opens, passage))
            patches.append(Patch((offset, 0, 0), frames, (begins, 0, 0), old & area))
            patches.append(Patch((offset + period, 0, 0), frames, (opens, 0, 0), restarted & area))
            for step in range(period):
                numbers = start + window + step - period * ~old[step]
                shown[(begins + step) % LENGTH][area] = numbers[area]
    shape, joined = (LENGTH, *GRID), tuple(joins) if rng.integers(4) else ()
    return Plan(shape, shape, tuple(patches), Softness(), frozenset([0]), joins=joined), shown


@pytest.mark.parametrize("seed", range(2))
def test_any_plan_of_regions_shows_the_frames_that_it_names(seed):
    rng = np.random.default_rng(seed)
    for _ in range(10):
        plan, shown = random_regions(rng)
        first = int(rng.integers(LENGTH))
        numbers = range(first, first + LENGTH + 6)  # across the wrap
        out = [frame[0] for frame in render(plan, Numbered(), "none", numbers)]
        assert np.array_equal(out, shown[np.array(numbers) % LENGTH])


@pytest.mark.parametrize("blend", ["feather", "multiband"])
def test_any_plan_of_regions_blends_the_frames_that_it_names(blend, monkeypatch):
    read, rng = Sources.read, np.random.default_rng(len(blend))

    def checked(sources, wanted):
        frames = read(sources, wanted)
        assert [frame[0][0, 0] for frame in frames] == [index for _, index in wanted]
        return frames

    monkeypatch.setattr(Sources, "read", checked)
    for _ in range(12 if blend == "feather" else 3):
        plan, _ = random_regions(rng)
        assert len(list(render(plan, Numbered(), blend))) == LENGTH


def test_patches_may_come_and_go_in_any_order():
    rng = np.random.default_rng(0)
    with closing(Sources(Numbered())) as sources:
        for _ in range(400):
            wanted = []
            for index in rng.integers(COUNT, size=rng.integers(1, 4)).tolist():
                frames = range(min(index + int(rng.integers(1, 9)), COUNT))
                loops = rng.integers(4) == 0
                wanted.append((Patch((0, 0, 0), None if loops else frames, (0, 0, 0), CELL), index))
            assert [frame[0][0, 0] for frame in sources.read(wanted)] == [n for _, n in wanted]


def test_a_patch_that_plays_on_is_read_in_one_pass():
    clip = Numbered()
    early, late = (Patch((0, 0, 0), range(stop), (0, 0, 0), CELL) for stop in (20, COUNT))
    with closing(Sources(clip)) as sources:
        for index in range(30):
            sources.read([(early, index)] * (index < 20) + [(late, index + 20)])
    assert clip.opened == 2
