"""Which channels each sound encoder gets."""

import av

# What every player of lossy sound and of FLAC knows, from the fewest channels up.
USUAL = ("mono", "stereo", "3.0", "quad", "5.0", "5.1", "6.1", "7.1")
ALAC = ("mono", "stereo", "3.0", "4.0", "5.0", "5.1", "6.1(back)", "7.1(wide)")
LOSSY = ("aac", "libopus", "libvorbis")
FLAC_CHANNELS = 8


def is_placed(layout: str) -> bool:
    """Whether its channels are meant for certain speakers. FFmpeg calls the others NONE or AMBI."""
    names = [channel.name for channel in av.AudioLayout(layout).channels]
    return not any(name.startswith(("NONE", "UNK", "UNSD", "USR", "AMBI")) for name in names)


def usual_layout(channels: int) -> str:
    return USUAL[channels - 1] if channels <= len(USUAL) else f"{channels} channels"


def stored_as(container: str, encoder: str, layout: str) -> tuple[str, str]:
    """The encoder and layout that keep each channel at its speaker, and lossless sound whole."""
    if encoder in LOSSY:
        if not is_placed(layout):
            return encoder, "stereo"
        wanted = _speakers(layout)
        holds = (usual for usual in USUAL if wanted <= _speakers(usual))
        return encoder, next(holds, USUAL[-1])
    if encoder == "alac" and layout in ALAC:
        return encoder, layout
    few = av.AudioLayout(layout).nb_channels <= FLAC_CHANNELS
    # Only Matroska stores where FLAC's channels are, if not in the usual places.
    if (container == "mp4" and layout in USUAL) or (container == "matroska" and few):
        return "flac", layout
    return "pcm_s24le", layout


def _speakers(layout: str) -> set[str]:
    """A lone pair of surround speakers is the same at the sides as at the back."""
    names = {channel.name for channel in av.AudioLayout(layout).channels}
    return names if "BL" in names else {{"SL": "BL", "SR": "BR"}.get(n, n) for n in names}
