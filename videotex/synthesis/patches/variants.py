"""The transformed versions of a source that a job may use (section 6A)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

from videotex.errors import InputError
from videotex.plan.model import Transform
from videotex.rendering.transforms import transformed
from videotex.synthesis.patches.canvas import Exemplar

MOST_EXEMPLARS = 32  # A job may have this many versions of its source; each step searches all.
SMALLEST_SIDE = 4  # An exemplar needs this many cells a side for a patch and a choice of offset.


@dataclass(frozen=True)
class Variants:
    """Each is used as well as the source itself, and in every combination with the others."""

    mirror: str = ""  # the axes to flip along
    angles: tuple[float, ...] = ()
    scales: tuple[float, ...] = ()

    @property
    def axes(self) -> set[int]:
        """The axes along which they move the picture."""
        if self.angles or self.scales:
            return {1, 2}
        return {"tyx".index(name) for name in self.mirror}

    def transforms(self) -> list[Transform]:
        combinations = product(
            (1, *self.scales),
            (False, "x" in self.mirror),
            (False, "y" in self.mirror),
            (0, *(angle % 360 for angle in self.angles)),
        )
        transforms = list(dict.fromkeys(Transform(*values) for values in combinations))
        if len(transforms) > MOST_EXEMPLARS:
            raise InputError(
                f"mirror, rotate and zoom make {len(transforms)} versions of the source, and the "
                f"limit is {MOST_EXEMPLARS}. Give fewer."
            )
        return transforms


def exemplars_of(
    source: Exemplar, transforms: Sequence[Transform], scale: float = 1
) -> list[Exemplar]:
    """`source` under each transform, scaled once more by `scale`."""
    exemplars = []
    for transform in transforms:
        transform = replace(transform, scale=transform.scale * scale)
        if transform == Transform():
            exemplars.append(source)
            continue
        exemplar = source.mapped(partial(transformed, transform=transform))
        if min(exemplar.shape[1:]) < SMALLEST_SIDE:
            raise InputError(
                "zoom, perspective and rotate leave too little of the source to cut patches from. "
                "Use milder values, or a larger source."
            )
        exemplars.append(replace(exemplar, transform=transform))
    return exemplars
