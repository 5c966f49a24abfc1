"""Pictures with an ICC profile, as an ordinary screen shows them."""

from functools import lru_cache
from io import BytesIO

import numpy as np
from PIL import Image, ImageCms

SAME = 2  # levels; the many editions of sRGB differ by as much


@lru_cache(maxsize=8)
def changes_colours(profile: bytes | None) -> bool:
    """Not if it is sRGB, or is one that a viewer would pass over: damaged, or not for RGB."""
    if not profile or profile[16:20] != b"RGB ":
        return False
    cube = np.uint8(17) * np.indices((16,) * 3, np.uint8).reshape(3, 64, 64).transpose(1, 2, 0)
    try:
        return bool(np.abs(to_srgb(cube, profile).astype(int) - cube).max() > SAME)
    except (OSError, ImageCms.PyCMSError):
        return False


def to_srgb(picture: np.ndarray, profile: bytes) -> np.ndarray:
    """(y, x, 3) RGB of 8 or 16 bits, as the same in sRGB."""
    if picture.dtype == np.uint8:
        return np.asarray(_transform(profile).apply(Image.fromarray(picture)))
    import imagecodecs  # Pillow's transforms have only 8 bits

    return imagecodecs.cms_transform(
        np.ascontiguousarray(picture),
        profile,
        imagecodecs.cms_profile("srgb"),
        colorspace="rgb",
        planar=False,
        outcolorspace="rgb",
        flags=imagecodecs.CMS.FLAGS.NOOPTIMIZE,  # its quicker table is far out in strong colours
    )


@lru_cache(maxsize=8)
def _transform(profile: bytes) -> ImageCms.ImageCmsTransform:
    return ImageCms.buildTransform(
        ImageCms.ImageCmsProfile(BytesIO(profile)),
        ImageCms.createProfile("sRGB"),
        "RGB",
        "RGB",
        flags=ImageCms.Flags.NOCACHE,  # so that threads can share it
    )
