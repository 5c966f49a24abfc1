"""Measure a plan's changes of light again, on another source than it was solved on.

A graded master drifts by another amount, and a matte not at all.
"""

from dataclasses import replace

from videotex.analysis.edits.flicker import find_flicker
from videotex.analysis.light import find_drift
from videotex.analysis.panorama.exposure import even_light, no_light
from videotex.media.clip import Clip
from videotex.media.proxy import PROXY_PIXELS, fit, read_proxy
from videotex.media.source import Source
from videotex.media.views.deflickered import Flicker
from videotex.media.views.proxied import ProxyClip
from videotex.plan.model import Plan
from videotex.progress import Progress, silent
from videotex.rendering.projection import ProjectedClip
from videotex.rendering.strips import strip_window


def relit(plan: Plan, clip: Clip, progress: Progress) -> Plan:
    if plan.base is not None:
        return replace(plan, base=relit(plan.base, clip, progress))
    if plan.panorama is not None:
        return _relit_panorama(plan, clip, progress)
    if plan.drift is None:
        return plan
    frames, shape = plan.drift.frames, fit(clip.format.shape, PROXY_PIXELS)
    proxy = read_proxy(clip, frames.start, frames.stop, shape, progress)
    if len(proxy) < len(frames):
        return replace(plan, drift=None)
    return replace(plan, drift=find_drift(proxy, range(len(frames)), plan.drift.period))


def reflickered(source: Source, progress: Progress) -> Source:
    """With its own flicker taken out, over the frames in which the plan's source had some."""
    old = source.treatment.flicker
    assert old is not None
    plain = source.treated(replace(source.treatment, flicker=None))
    clip, stop = plain.original, old.first + len(old.corrections)
    proxy = read_proxy(clip, old.first, stop, fit(clip.format.shape, PROXY_PIXELS), progress)
    if (found := find_flicker(proxy.thumbnails[..., 0], clip.format)) is None:
        return plain
    return plain.treated(replace(plain.treatment, flicker=Flicker(old.first, found[0])))


def _relit_panorama(plan: Plan, clip: Clip, progress: Progress) -> Plan:
    assert plan.panorama is not None
    camera, shape = plan.panorama.camera, fit(clip.format.shape, PROXY_PIXELS)
    proxy = read_proxy(clip, camera.first, camera.first + len(camera.views), shape, progress)
    if len(proxy) == len(camera.views) and (camera.light != no_light(len(proxy))).any():
        camera = replace(camera, light=even_light(proxy, camera, bool(plan.wrap)))
    strips = []
    for number, strip in enumerate(plan.panorama.strips):
        size = tuple(max(side * shape[1] // clip.format.width, 1) for side in strip.shape[1:])
        view = ProjectedClip(ProxyClip(proxy), camera, strip_window(plan, number), size)
        strips.append(relit(strip, view, silent))
    return replace(plan, panorama=replace(plan.panorama, camera=camera, strips=tuple(strips)))
