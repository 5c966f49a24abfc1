"""Register the frames of a pan to one surface, or say why they cannot be."""

import math
from dataclasses import dataclass, replace

import cv2
import numpy as np

from videotex.analysis.findings import Findings
from videotex.analysis.panorama.adjustment import adjusted
from videotex.analysis.panorama.exposure import no_light
from videotex.analysis.panorama.horizon import with_level_horizon
from videotex.analysis.panorama.rotations import FOCALS, Rotations, rotations_of
from videotex.analysis.panorama.segments import longest_run
from videotex.errors import InputError
from videotex.plan.model import CameraPath, Surface, in_half_floats
from videotex.progress import Progress
from videotex.rendering.projection import centres_of

LEAST_TRAVEL = 0.15  # A camera pans if its view travels this share of a frame.
FLAT_TURN = 20  # A pan through fewer degrees than this is drawn on a plane.
WIDEST_PLANE = 140  # A plane can hold at most this many degrees.
DIP = (
    0.4  # With no skyline to keep straight, a cylinder bends if the view dips by this many frames.
)
BEND_REACH = 0.4  # Its bend is smoothed over this share of a frame, as a sigma.
ADRIFT = 0.02  # A corner that strays so far, where a frame is 2 wide, passes others by parallax.


@dataclass(frozen=True, eq=False)
class Registration:
    camera: CameraPath  # with no change of light yet
    closes: bool  # it makes a full turn
    warnings: list[str]


def registered(found: Findings, projection: str, progress: Progress) -> Registration:
    """`projection` is auto, cylinder or plane."""
    name, proxy, video = found.source.name, found.proxy, found.source.clip.format
    aspect, segments = video.height / video.width, longest_run(found, progress)
    if not segments:
        raise InputError(
            f"Too little in {name} stands still for the camera to be followed. A panorama needs "
            "some ground, rocks or skyline in view throughout. To widen open water, use enlarge."
        )
    rotations, skyline = with_level_horizon(
        rotations_of(segments, aspect), proxy, segments[0].first
    )
    surface, views = _surface(rotations, projection, aspect, name)
    if projection == "auto" and surface.curved and not (skyline or rotations.closes):
        surface = _bent(surface, views, aspect)
    travel = np.ptp(centres_of(surface, views), axis=0) / (2, 2 * aspect)
    if travel.max() < LEAST_TRAVEL:
        raise InputError(
            f"The camera in {name} does not turn, so there is no more picture than one frame "
            "holds. Use loop, or enlarge to make the frame wider."
        )
    first, meshes = proxy.first + segments[0].first, np.zeros((1, 2, 2, 2), np.float32)
    camera = CameraPath(surface, first, views, meshes, no_light(len(views)))
    camera, strays = adjusted(camera, segments, rotations.revisits, aspect)
    half, quarter = np.quantile(np.append(strays, 0), (0.5, 0.75)) > ADRIFT
    if half:
        raise InputError(
            f"The camera in {name} travels, so near things pass far ones and no one picture holds "
            "both. Use loop, or film the pan from one spot."
        )
    warnings = []
    if quarter:
        warnings.append(
            "The camera travels as well as turning, so near things may slide or double. Film the "
            "pan from one spot, or use loop."
        )
    if len(views) < 0.9 * len(proxy):
        begins, ends = (float(n / video.rate) for n in (first, first + len(views)))
        warnings.append(
            f"The camera can be followed only from {begins:.1f} to {ends:.1f} s, so the rest is "
            "left out. Pan more slowly, and keep some ground or skyline in view."
        )
    # As a plan is stored, so that a saved one renders the very same frames.
    views, meshes = camera.views.astype(np.float32).astype(float), in_half_floats(camera.meshes)
    camera = replace(camera, views=views, meshes=meshes)
    return Registration(camera, rotations.closes and surface.curved, warnings)


def _surface(
    rotations: Rotations, projection: str, aspect: float, name: str
) -> tuple[Surface, np.ndarray]:
    """And the views, from a camera in the middle of the pan."""
    focal, axis, matrices = rotations.focal, rotations.axis, rotations.matrices
    angles = np.unwrap(np.arctan2(matrices[:, axis, 2], matrices[:, 2, 2]))
    turn = np.degrees(np.ptp(angles))
    field = turn + 2 * math.degrees(math.atan((1, aspect)[axis] / focal))
    if projection == "plane" and field > WIDEST_PLANE:
        raise InputError(
            f"projection is plane, but {name} takes in {field:.0f} degrees, and a plane holds "
            f"{WIDEST_PLANE}. Give cylinder, or choose a part with --start and --end."
        )
    flat = focal == FOCALS[-1] or turn < FLAT_TURN
    curved = projection == "cylinder" or (projection == "auto" and not flat)
    middle = (angles.min() + angles.max()) / 2
    back = cv2.Rodrigues(np.array([middle, 0, 0] if axis else [0, -middle, 0]))[0]
    lens = np.diag([1, 1, 1 / focal])
    return Surface(focal, axis, curved), lens @ (back @ matrices).swapaxes(1, 2) @ np.linalg.inv(
        lens
    )


def _bent(surface: Surface, views: np.ndarray, aspect: float) -> Surface:
    """So that a rectangle can hold a pan that dips or climbs. What is upright stays so."""
    centres, axis = centres_of(surface, views) / surface.focal, surface.axis
    along, across = centres[:, axis], np.arctan(centres[:, 1 - axis])
    fields = 2 * np.arctan(np.array([1, aspect]) / surface.focal)
    if np.ptp(across) < DIP * fields[1 - axis]:
        return surface
    angles = np.linspace(along.min() - fields[axis], along.max() + fields[axis], 97)
    speeds = np.abs(np.gradient(along)) + 1e-6  # so that a pause has no more say than its place
    weights = speeds * np.exp(-(((angles[:, None] - along) / (BEND_REACH * fields[axis])) ** 2) / 2)
    bend = np.column_stack([angles, weights @ across / weights.sum(1)]).round(7)
    return replace(surface, bend=tuple(map(tuple, bend.tolist())))
