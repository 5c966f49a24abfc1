"""Bundle adjustment: hold every lasting corner to one point of the surface, in all its frames.

A hand swings the camera as well as turning it, so near things slide past far ones, and a lens bends
the edges. A coarse mesh over the frame takes that out. It changes only slowly, so that it cannot
follow what sways or flows. A homography for each frame takes out the shake.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from videotex.analysis.camera.poses import fitted_poses
from videotex.analysis.camera.tracking import FEWEST
from videotex.analysis.panorama.rotations import Revisit
from videotex.analysis.panorama.segments import Segment
from videotex.plan.model import CameraPath
from videotex.rendering.projection import centres_of, points_of, rays_of

MESH = 7, 7  # A mesh has this many nodes down and across the frame.
MOST_KNOTS, KNOT_FRAMES = 10, 45  # There are up to so many meshes, at least so many frames apart.
ROUNDS = 4  # The mesh, the points and the views are each fitted this many times.
MOST_SIGHTINGS = 20_000  # The mesh is fitted to about this many sightings of corners.
FINEST = 4e-4  # No corner is trusted to less than this, where the frame is 2 wide.
LASTING = 0.5  # A corner of this worth has kept its look, and so is not on water.
LOOSE = 0.1  # A corner that never moved with the most begins with this weight.
# A node is expected to move so far; to differ so much from the next; to leave the line of its
# neighbours by so much; and to change so much from knot to knot.
SHIFT, SLOPE, BEND, CHANGE = 0.03, 0.015, 0.004, 0.003


@dataclass(frozen=True, eq=False)
class _Sightings:
    """Each array has an entry for each corner in each of its frames, in order of time."""

    frames: np.ndarray
    tracks: np.ndarray  # numbered from 0
    places: np.ndarray  # (n, 2)
    worth: np.ndarray
    rigid: np.ndarray

    def means(self, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """For each sighting: the mean of (n, k) `values` over its track."""
        sums = [np.bincount(self.tracks, weights * column) for column in values.T]
        return (np.array(sums) / (np.bincount(self.tracks, weights) + 1e-12)).T[self.tracks]


def adjusted(
    camera: CameraPath, segments: Sequence[Segment], revisits: Sequence[Revisit], aspect: float
) -> tuple[CameraPath, np.ndarray]:
    """The path with its meshes and better views, and how far lasting corners still stray."""
    seen, surface, views = _sightings(segments, revisits), camera.surface, camera.views.copy()
    shape = (min(len(views) // KNOT_FRAMES + 2, MOST_KNOTS), *MESH)
    nodes, shares = _interpolation(seen, shape, len(views), aspect)
    rays, near = np.column_stack([seen.places, np.ones(len(nodes))]), centres_of(surface, views)
    # All the sightings of a track lie on the turn of its first.
    near = near[seen.frames[np.unique(seen.tracks, return_index=True)[1]], surface.axis][
        seen.tracks
    ]
    stride = len(nodes) // MOST_SIGHTINGS + 1
    some = (seen.frames % stride == 0) | (np.bincount(seen.tracks) == 2)[seen.tracks]
    weights, mesh = seen.worth * np.where(seen.rigid, 1, LOOSE), np.zeros((np.prod(shape), 2))
    ends = np.searchsorted(seen.frames, np.arange(len(views) + 1))
    usual = (4 * FINEST) ** 2
    for _ in range(ROUNDS):
        world = np.einsum("nij,nj->ni", np.linalg.inv(views)[seen.frames], rays)
        plain = points_of(surface, world, near)
        prior = _prior(shape) * usual / np.count_nonzero(np.bincount(seen.tracks, seen.rigid))
        mesh = _mesh(
            seen.tracks[some], plain[some], nodes[some], shares[some], weights[some], prior
        )
        added = np.einsum("nk,nkd->nd", shares, mesh[nodes])
        points = seen.means(plain + added, weights)
        slope = world[:, 1 - surface.axis] / np.hypot(
            world[:, surface.axis], surface.focal * world[:, 2]
        )
        off = ((plain + added - points) ** 2).sum(1) / (
            1 + slope**2
        )  # Far below, all is stretched.
        strays = seen.means(off[:, None], seen.worth)[:, 0]
        usual = max(float(np.median(strays[seen.rigid])), FINEST**2)
        weights = seen.worth / (1 + strays / (3 * usual)) ** 2 / (1 + off / (12 * usual))
        wanted = rays_of(surface, points - added)
        for view, first, stop in zip(views, ends[:-1], ends[1:], strict=True):
            if stop - first >= FEWEST:
                ideal, own = wanted[first:stop] @ view.T, slice(first, stop)
                pose = fitted_poses(
                    ideal[:, :2] / ideal[:, 2:], seen.places[None, own], weights[None, own]
                )
                view[:] = pose[0] @ view
    meshes = mesh.reshape(*shape, 2).astype(np.float32)
    return replace(camera, views=views, meshes=meshes), np.sqrt(strays[seen.worth > LASTING])


def _sightings(segments: Sequence[Segment], revisits: Sequence[Revisit]) -> _Sightings:
    rows = []
    for segment in (segment for segment in segments if not segment.bridges):
        times, corners = np.nonzero(~np.isnan(segment.seen[..., 0]))
        facts = segment.numbers, segment.likeness**4, segment.rigid
        frames = times + segment.first - segments[0].first
        rows.append([frames, *(fact[corners] for fact in facts), *segment.seen[times, corners].T])
    for number, revisit in enumerate(revisits):
        for key, places in zip(revisit.keys, revisit.seen, strict=True):
            one, tracks = np.ones(len(places)), -1 - (number << 16) - np.arange(len(places))
            frame = segments[key].first - segments[0].first
            rows.append([frame * one, tracks, one, one, *places.T])
    table = np.hstack(rows)
    frames, numbers, worth, rigid, x, y = table[:, np.argsort(table[0], kind="stable")]
    tracks = np.unique(numbers, return_inverse=True)[1]
    return _Sightings(frames.astype(int), tracks, np.column_stack([x, y]), worth, rigid > 0)


def _interpolation(
    seen: _Sightings, shape: tuple[int, ...], count: int, aspect: float
) -> tuple[np.ndarray, np.ndarray]:
    """(n, 8): the nodes round each sighting in time and in the frame, and each one's share."""
    x, y = (seen.places / (2, 2 * aspect) + 0.5).T
    nodes, shares = np.zeros((len(x), 1), int), np.ones((len(x), 1))
    for at, length in zip((seen.frames / count, y, x), shape, strict=True):
        before, share = np.divmod(at.clip(0, 1 - 1e-9)[:, None] * (length - 1), 1)
        nodes = np.hstack([nodes * length + before.astype(int) + step for step in (0, 1)])
        shares = np.hstack([shares * (1 - share), shares * share])
    return nodes, shares


def _prior(shape: tuple[int, ...]) -> np.ndarray:
    """The inverse covariance of a mesh's nodes."""
    each = np.eye(np.prod(shape)).reshape(*shape, -1)
    terms = [each / SHIFT, np.diff(each, axis=0) / CHANGE]
    for axis in (1, 2):
        terms += [np.diff(each, axis=axis) / SLOPE, np.diff(each, 2, axis) / BEND]
    rows = np.concatenate([term.reshape(-1, each.shape[-1]) for term in terms])
    return rows.T @ rows / shape[0]


def _mesh(
    tracks: np.ndarray,
    plain: np.ndarray,
    nodes: np.ndarray,
    shares: np.ndarray,
    weights: np.ndarray,
    prior: np.ndarray,
) -> np.ndarray:
    """Least squares, with the tracks' own points eliminated by the Schur complement."""
    count, weights = len(prior), weights / weights.sum()
    weighted, tracks = shares * weights[:, None], np.unique(tracks, return_inverse=True)[1]
    pairs = nodes[:, :, None] * count + nodes[:, None]
    normal = np.bincount(pairs.ravel(), (weighted[:, :, None] * shares[:, None]).ravel(), count**2)
    totals = np.bincount(tracks, weights) + 1e-12
    sums = np.bincount(
        (tracks[:, None] * count + nodes).ravel(), weighted.ravel(), len(totals) * count
    )
    sums = sums.reshape(-1, count)
    normal = normal.reshape(count, count) - sums.T @ (sums / totals[:, None])
    offs = [(np.bincount(tracks, weights * side) / totals)[tracks] - side for side in plain.T]
    pulls = [np.bincount(nodes.ravel(), (weighted * off[:, None]).ravel(), count) for off in offs]
    return np.linalg.solve(normal + prior, np.column_stack(pulls))
