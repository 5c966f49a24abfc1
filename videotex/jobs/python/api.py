"""The public functions. scripts/write_api.py writes this from the options; edit those."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Literal

from videotex.jobs.python.calling import File, Footage, Picture, called, forgiving
from videotex.jobs.results.result import Result
from videotex.progress import Progress


@forgiving
def loop(
    source: Footage,
    output: File | None = None,
    *,
    duration: float | Fraction | str | None = None,
    repeat: int | None = 1,
    method: Literal["auto", "transition", "random", "spacetime", "bounce"] | None = "auto",
    mask: File | Picture | None = None,
    size: Sequence[int] | str | None = None,
    subjects: Literal["auto", "none"] | File | Picture | None = "auto",
    start: float | Fraction | str | None = None,
    end: float | Fraction | str | None = None,
    scale: float | None = 1.0,
    fps: float | Fraction | str | None = None,
    quality: Literal["draft", "standard", "best", "exact"] | None = "standard",
    cost: Literal["basic", "gradient"] | None = "basic",
    cut: Literal["sum", "minimax"] | None = "sum",
    blend: Literal["none", "feather", "multiband"] | None = "multiband",
    seed: int | None = 0,
    plan: File | None = None,
    crop: Sequence[int] | str | None = None,
    remove: File | Picture | None = None,
    mask_at: float | Fraction | str | None = None,
    speed: float | None = 1.0,
    flicker: Literal["auto", "keep"] | None = "auto",
    drift: Literal["auto", "keep"] | None = "auto",
    warp: Literal["auto", "off"] | None = "auto",
    regions: Literal["auto", "off"] | None = "auto",
    stabilize: Literal["auto", "on", "off"] | None = "auto",
    web: bool | None = False,
    lossless: bool | None = False,
    codec: Literal["h264", "hevc", "vp9", "av1", "prores", "ffv1", "hap", "theora"] | None = None,
    bit_depth: Literal["auto", "8", "10", 8, 10] | None = "auto",
    crf: int | None = None,
    max_size: int | str | None = None,
    output_fps: float | Fraction | str | None = None,
    sheet: Sequence[int] | str | None = None,
    no_audio: bool | None = False,
    poster: File | None = None,
    seams: File | None = None,
    report: File | None = None,
    overwrite: bool | None = False,
    placement: Literal["auto", "subpatch", "entire", "random", "mix"] | None = "auto",
    randomness: float | None = None,
    refine: int | None = None,
    patch_size: int | None = None,
    closure: Literal["auto", "source", "wrap", "pin"] | None = "auto",
    pin_frames: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Make `source` loop for ever.

    output: The file to write, if any. Its extension picks the format.
    duration: Make the loop exactly this long, to fit a slot or a beat. Leave it out to get the
        length that hides the join best.
    repeat: Play the loop this many times in the file, for a player or a timeline that will not loop
        it for you.
    method: transition plays the clip and jumps back once. random reshuffles it in time, so the loop
        can be longer than the clip. spacetime also slides patches across the frame, for drifting
        smoke or cloud. bounce plays forwards and then backwards, for a clip that never comes back
        to where it began.
    mask: Make a cinemagraph: give a picture of the frame, painted white where it should move and
        black where it should freeze.
    size: Scale the result to fit this frame, such as 1280x720. It keeps its shape; add crop=16:9 to
        change that.
    subjects: auto finds people, animals, machines and boats, and keeps each whole across the join.
        If it misses one, give a picture of the frame, painted white everywhere that the subject
        goes. none treats all as texture.
    start: The in point: ignore the footage before this time.
    end: The out point: ignore the footage from this time on.
    scale: Resize the footage, after any crop: 0.5 halves its width and height. Use it for a small
        GIF or a quick trial.
    fps: The frame rate of an image sequence or a Python array, such as 24 or 30000/1001. It is 30
        unless told.
    quality: How long to search for joins (seams) that do not show. Use draft for a quick look, and
        best if one shows. exact takes minutes and gains little.
    cost: Where seams like to run. basic puts them where the two sides match in colour. gradient
        favours edges and busy detail: try it to merge a subject with a clear outline.
    cut: sum finds the seam that shows least overall. Try minimax if one spot on it stands out: it
        hides the worst spot first, but is slower and seldom better.
    blend: How seams are softened. multiband evens out light and keeps detail sharp. feather is a
        plain soft edge. none is a hard cut, for values that must not be mixed, as in an ID map.
    seed: Give another number for another take; the same number gives the same take. A merge and a
        transition loop, the usual kind, have only one take.
    plan: Also save the edit decisions, so that videotex render can repeat them in another format,
        or on a master or a matte, with no new search.
    crop: Use only the middle in this shape, such as 9:16. Or give a rectangle: 1280x720+320+180 is
        1280x720, starting 320 pixels from the left and 180 from the top.
    remove: Lose a logo, a timestamp or a buoy: give a picture of the frame, painted white over it.
        Its place is filled with moving texture from elsewhere in the clip.
    mask_at: The moment whose frame you painted your masks on, which matters if the camera moves. A
        cinemagraph freezes on that frame. videotex frame saves one to paint on.
    speed: Play the footage slower or faster: 0.5 is half speed. No frames are made up, so slow
        motion needs footage with a high frame rate.
    flicker: auto evens out the flicker of a time-lapse, and a flash of one frame. Firelight and
        lightning stay. Give keep if it takes away something that you want.
    drift: auto evens out a slow change of exposure or colour, which would show as a jump in the
        light. Give keep to leave the light as it was shot.
    warp: auto lets plants, rocks and clouds glide slowly to where they are at the other side of the
        join, so that they do not double. Give off if straight lines bend, or if nothing may leave
        its place.
    regions: auto leaves a passer-by out of a loop, and lets parts of the frame loop at their own
        lengths. Give off to keep the passer-by, or the whole frame in step.
    stabilize: auto steadies a handheld shot, which zooms in a little. Give on if a slight tremble
        is left, or off to keep the camera's movement and framing.
    web: Write what every browser plays: 8 bits, no HDR, at most 1080p, a small file, and no sound
        track, which would make a loop stall as it restarts. Other flags overrule it.
    lossless: Encode with no loss, for a master that you will grade or edit. The file is much
        larger. Not for GIF or JPEG.
    codec: Name the video codec that your editor or site needs, such as prores in a .mov. By default
        the extension decides: H.264 for .mp4.
    bit_depth: auto keeps the depth of the footage. 8 plays everywhere, and turns HDR into an
        ordinary picture. 10 leaves more room for grading.
    crf: Trade picture for file size: lower looks better, higher is smaller. H.264 uses 18 unless
        told, or 26 with web=True.
    max_size: Keep a GIF, WebP, MP4 or WebM within a site's limit, such as 3MB. Quality is given up
        first, and then frame rate and size; a note says how much.
    output_fps: Write at another frame rate, such as 15 for a lighter GIF. The speed stays, and a
        loop still closes evenly.
    sheet: Write a sprite sheet for a game engine: one .png or other still, with frames from all
        through one cycle, row by row. The summary gives the rate to play it at.
    no_audio: Write no sound track. Sound is cut along with the picture, so speech and music would
        be heard to jump.
    poster: Also write the first frame as a still, such as a .jpg, for a web page to show while the
        video loads.
    seams: To see where the joins are, also write the result with them marked in red and yellow.
        Name a video for every frame, or a .png for one.
    report: To review the result or send it round, also write a web page with previews, scores and
        warnings, and a .json file of the same name.
    overwrite: Replace output files that exist already. An input is never replaced.
    placement: How each patch is picked. subpatch matches a small area, and suits water or gravel.
        entire matches the whole overlap, and keeps bricks or text in line. random does no matching,
        and mix does it half the time.
    randomness: Raise this if the same piece keeps coming back; lower it if seams show. Unless told,
        it is 0.01 for enlarge (0.001 on a regular pattern), 0.5 for method random and 0.05 for
        spacetime.
    refine: If a few seams still show, make this many tries at covering the worst with a new patch.
        More takes longer, and 0 skips it. By default `quality` decides.
    patch_size: Limit the width and height of a patch, to break up features that you can see repeat.
        Smaller patches mean more seams.
    closure: Try another if a loop of many patches shows where it restarts. wrap lays patches across
        that point as anywhere else. pin fixes a few frames there first. source, for enlarge, loops
        the clip before growing it.
    pin_frames: How many frames closure="pin" fixes where the loop restarts; 10 unless told. Raise
        it to keep cuts in time further from that point. It turns pin on.
    progress: Called often, with the name of a stage, its steps done, and their total or None. If it
        raises, the job stops and the exception comes through.
    """
    return called("loop", source, locals())


@forgiving
def extend(
    source: Footage,
    output: File | None = None,
    *,
    duration: float | Fraction | str,
    loop: bool | None = False,
    method: Literal["auto", "random", "spacetime"] | None = "auto",
    mask: File | Picture | None = None,
    size: Sequence[int] | str | None = None,
    subjects: Literal["auto", "none"] | File | Picture | None = "auto",
    start: float | Fraction | str | None = None,
    end: float | Fraction | str | None = None,
    scale: float | None = 1.0,
    fps: float | Fraction | str | None = None,
    quality: Literal["draft", "standard", "best", "exact"] | None = "standard",
    cost: Literal["basic", "gradient"] | None = "basic",
    cut: Literal["sum", "minimax"] | None = "sum",
    blend: Literal["none", "feather", "multiband"] | None = "multiband",
    seed: int | None = 0,
    plan: File | None = None,
    crop: Sequence[int] | str | None = None,
    remove: File | Picture | None = None,
    mask_at: float | Fraction | str | None = None,
    speed: float | None = 1.0,
    flicker: Literal["auto", "keep"] | None = "auto",
    drift: Literal["auto", "keep"] | None = "auto",
    warp: Literal["auto", "off"] | None = "auto",
    regions: Literal["auto", "off"] | None = "auto",
    stabilize: Literal["auto", "on", "off"] | None = "auto",
    web: bool | None = False,
    lossless: bool | None = False,
    codec: Literal["h264", "hevc", "vp9", "av1", "prores", "ffv1", "hap", "theora"] | None = None,
    bit_depth: Literal["auto", "8", "10", 8, 10] | None = "auto",
    crf: int | None = None,
    max_size: int | str | None = None,
    output_fps: float | Fraction | str | None = None,
    sheet: Sequence[int] | str | None = None,
    no_audio: bool | None = False,
    poster: File | None = None,
    seams: File | None = None,
    report: File | None = None,
    overwrite: bool | None = False,
    placement: Literal["auto", "subpatch", "entire", "random", "mix"] | None = "auto",
    randomness: float | None = None,
    refine: int | None = None,
    patch_size: int | None = None,
    closure: Literal["auto", "source", "wrap", "pin"] | None = "auto",
    pin_frames: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Make `source` last for `duration`, without visible repeats.

    output: The file to write, if any. Its extension picks the format.
    duration: How long the result should be, such as 60s or 5:00.
    loop: Also make the end run into the start, so that the result can play on repeat.
    method: random reshuffles the clip in time and leaves everything in its place. spacetime also
        slides patches across the frame, for drifting smoke or cloud.
    mask: Make a cinemagraph: give a picture of the frame, painted white where it should move and
        black where it should freeze.
    size: Scale the result to fit this frame, such as 1280x720. It keeps its shape; add crop=16:9 to
        change that.
    subjects: auto finds people, animals, machines and boats, and keeps each whole across the join.
        If it misses one, give a picture of the frame, painted white everywhere that the subject
        goes. none treats all as texture.
    start: The in point: ignore the footage before this time.
    end: The out point: ignore the footage from this time on.
    scale: Resize the footage, after any crop: 0.5 halves its width and height. Use it for a small
        GIF or a quick trial.
    fps: The frame rate of an image sequence or a Python array, such as 24 or 30000/1001. It is 30
        unless told.
    quality: How long to search for joins (seams) that do not show. Use draft for a quick look, and
        best if one shows. exact takes minutes and gains little.
    cost: Where seams like to run. basic puts them where the two sides match in colour. gradient
        favours edges and busy detail: try it to merge a subject with a clear outline.
    cut: sum finds the seam that shows least overall. Try minimax if one spot on it stands out: it
        hides the worst spot first, but is slower and seldom better.
    blend: How seams are softened. multiband evens out light and keeps detail sharp. feather is a
        plain soft edge. none is a hard cut, for values that must not be mixed, as in an ID map.
    seed: Give another number for another take; the same number gives the same take. A merge and a
        transition loop, the usual kind, have only one take.
    plan: Also save the edit decisions, so that videotex render can repeat them in another format,
        or on a master or a matte, with no new search.
    crop: Use only the middle in this shape, such as 9:16. Or give a rectangle: 1280x720+320+180 is
        1280x720, starting 320 pixels from the left and 180 from the top.
    remove: Lose a logo, a timestamp or a buoy: give a picture of the frame, painted white over it.
        Its place is filled with moving texture from elsewhere in the clip.
    mask_at: The moment whose frame you painted your masks on, which matters if the camera moves. A
        cinemagraph freezes on that frame. videotex frame saves one to paint on.
    speed: Play the footage slower or faster: 0.5 is half speed. No frames are made up, so slow
        motion needs footage with a high frame rate.
    flicker: auto evens out the flicker of a time-lapse, and a flash of one frame. Firelight and
        lightning stay. Give keep if it takes away something that you want.
    drift: auto evens out a slow change of exposure or colour, which would show as a jump in the
        light. Give keep to leave the light as it was shot.
    warp: auto lets plants, rocks and clouds glide slowly to where they are at the other side of the
        join, so that they do not double. Give off if straight lines bend, or if nothing may leave
        its place.
    regions: auto leaves a passer-by out of a loop, and lets parts of the frame loop at their own
        lengths. Give off to keep the passer-by, or the whole frame in step.
    stabilize: auto steadies a handheld shot, which zooms in a little. Give on if a slight tremble
        is left, or off to keep the camera's movement and framing.
    web: Write what every browser plays: 8 bits, no HDR, at most 1080p, a small file, and no sound
        track, which would make a loop stall as it restarts. Other flags overrule it.
    lossless: Encode with no loss, for a master that you will grade or edit. The file is much
        larger. Not for GIF or JPEG.
    codec: Name the video codec that your editor or site needs, such as prores in a .mov. By default
        the extension decides: H.264 for .mp4.
    bit_depth: auto keeps the depth of the footage. 8 plays everywhere, and turns HDR into an
        ordinary picture. 10 leaves more room for grading.
    crf: Trade picture for file size: lower looks better, higher is smaller. H.264 uses 18 unless
        told, or 26 with web=True.
    max_size: Keep a GIF, WebP, MP4 or WebM within a site's limit, such as 3MB. Quality is given up
        first, and then frame rate and size; a note says how much.
    output_fps: Write at another frame rate, such as 15 for a lighter GIF. The speed stays, and a
        loop still closes evenly.
    sheet: Write a sprite sheet for a game engine: one .png or other still, with frames from all
        through one cycle, row by row. The summary gives the rate to play it at.
    no_audio: Write no sound track. Sound is cut along with the picture, so speech and music would
        be heard to jump.
    poster: Also write the first frame as a still, such as a .jpg, for a web page to show while the
        video loads.
    seams: To see where the joins are, also write the result with them marked in red and yellow.
        Name a video for every frame, or a .png for one.
    report: To review the result or send it round, also write a web page with previews, scores and
        warnings, and a .json file of the same name.
    overwrite: Replace output files that exist already. An input is never replaced.
    placement: How each patch is picked. subpatch matches a small area, and suits water or gravel.
        entire matches the whole overlap, and keeps bricks or text in line. random does no matching,
        and mix does it half the time.
    randomness: Raise this if the same piece keeps coming back; lower it if seams show. Unless told,
        it is 0.01 for enlarge (0.001 on a regular pattern), 0.5 for method random and 0.05 for
        spacetime.
    refine: If a few seams still show, make this many tries at covering the worst with a new patch.
        More takes longer, and 0 skips it. By default `quality` decides.
    patch_size: Limit the width and height of a patch, to break up features that you can see repeat.
        Smaller patches mean more seams.
    closure: Try another if a loop of many patches shows where it restarts. wrap lays patches across
        that point as anywhere else. pin fixes a few frames there first. source, for enlarge, loops
        the clip before growing it.
    pin_frames: How many frames closure="pin" fixes where the loop restarts; 10 unless told. Raise
        it to keep cuts in time further from that point. It turns pin on.
    progress: Called often, with the name of a stage, its steps done, and their total or None. If it
        raises, the job stops and the exception comes through.
    """
    return called("extend", source, locals())


@forgiving
def enlarge(
    source: Footage,
    output: File | None = None,
    *,
    size: Sequence[int] | str,
    loop: bool | None = False,
    duration: float | Fraction | str | None = None,
    tile: bool | None = False,
    tile_axes: Sequence[str] | None = None,
    keep: Literal["center", "none"] | Sequence[int] | str | None = "none",
    once: Literal["auto", "none"] | File | Picture | None = "auto",
    axes: Sequence[str] | None = "auto",
    mirror: Sequence[str] | None = None,
    rotate: Sequence[float] | float | str | None = None,
    zoom: Sequence[float] | float | str | None = None,
    perspective: float | None = None,
    start: float | Fraction | str | None = None,
    end: float | Fraction | str | None = None,
    scale: float | None = 1.0,
    fps: float | Fraction | str | None = None,
    quality: Literal["draft", "standard", "best", "exact"] | None = "standard",
    cost: Literal["basic", "gradient"] | None = "basic",
    cut: Literal["sum", "minimax"] | None = "sum",
    blend: Literal["none", "feather", "multiband"] | None = "multiband",
    seed: int | None = 0,
    plan: File | None = None,
    crop: Sequence[int] | str | None = None,
    remove: File | Picture | None = None,
    mask_at: float | Fraction | str | None = None,
    speed: float | None = 1.0,
    flicker: Literal["auto", "keep"] | None = "auto",
    drift: Literal["auto", "keep"] | None = "auto",
    warp: Literal["auto", "off"] | None = "auto",
    regions: Literal["auto", "off"] | None = "auto",
    stabilize: Literal["auto", "on", "off"] | None = "auto",
    web: bool | None = False,
    lossless: bool | None = False,
    codec: Literal["h264", "hevc", "vp9", "av1", "prores", "ffv1", "hap", "theora"] | None = None,
    bit_depth: Literal["auto", "8", "10", 8, 10] | None = "auto",
    crf: int | None = None,
    max_size: int | str | None = None,
    output_fps: float | Fraction | str | None = None,
    sheet: Sequence[int] | str | None = None,
    no_audio: bool | None = False,
    poster: File | None = None,
    seams: File | None = None,
    report: File | None = None,
    overwrite: bool | None = False,
    placement: Literal["auto", "subpatch", "entire", "random", "mix"] | None = "auto",
    randomness: float | None = None,
    refine: int | None = None,
    patch_size: int | None = None,
    closure: Literal["auto", "source", "wrap", "pin"] | None = "auto",
    pin_frames: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Fill a frame of `size` from `source`, a clip or a still.

    output: The file to write, if any. Its extension picks the format.
    size: The new frame in pixels, such as 1920x1080. It is filled with more of the picture; nothing
        is scaled up. A source that is too high or too wide for it is scaled down.
    loop: Also make the end run into the start, so that the result can play on repeat.
    duration: How long the result should be. By default it is as long as the clip or, with
        loop=True, as its best loop.
    tile: Make opposite edges match, so that copies fit side by side as a wallpaper or a 3D texture.
    tile_axes: Tile in one direction only: x joins left to right, for a panorama or a scrolling
        backdrop, and y top to bottom. It turns tile=True on.
    keep: Protect the original and add picture only around it, as when widening a portrait shot.
        Give center, or X,Y for where its top left corner goes.
    once: What must appear only once. auto finds subjects, such as a bird or a flag. If it misses
        one, give a picture of the frame, painted white over it. none copies everything.
    axes: Which ways a patch may move from where it was shot: in time (t), up and down (y), sideways
        (x). If sky lands in the water, give t,x.
    mirror: Also use flipped copies: x swaps left and right, y top and bottom. Repeats are harder to
        spot, but a flow runs both ways.
    rotate: Also use copies turned by these degrees, such as 90,180. It suits things seen from
        above, which have no way up.
    zoom: Also use copies at these scales, such as 0.8,1.25, so that stones or leaves come in more
        sizes.
    perspective: Make a flat texture recede like the ground: at 0.4, things at the top are 0.4 times
        their size at the bottom.
    start: The in point: ignore the footage before this time.
    end: The out point: ignore the footage from this time on.
    scale: Resize the footage, after any crop: 0.5 halves its width and height. Use it for a small
        GIF or a quick trial.
    fps: The frame rate of an image sequence or a Python array, such as 24 or 30000/1001. It is 30
        unless told.
    quality: How long to search for joins (seams) that do not show. Use draft for a quick look, and
        best if one shows. exact takes minutes and gains little.
    cost: Where seams like to run. basic puts them where the two sides match in colour. gradient
        favours edges and busy detail: try it to merge a subject with a clear outline.
    cut: sum finds the seam that shows least overall. Try minimax if one spot on it stands out: it
        hides the worst spot first, but is slower and seldom better.
    blend: How seams are softened. multiband evens out light and keeps detail sharp. feather is a
        plain soft edge. none is a hard cut, for values that must not be mixed, as in an ID map.
    seed: Give another number for another take; the same number gives the same take. A merge and a
        transition loop, the usual kind, have only one take.
    plan: Also save the edit decisions, so that videotex render can repeat them in another format,
        or on a master or a matte, with no new search.
    crop: Use only the middle in this shape, such as 9:16. Or give a rectangle: 1280x720+320+180 is
        1280x720, starting 320 pixels from the left and 180 from the top.
    remove: Lose a logo, a timestamp or a buoy: give a picture of the frame, painted white over it.
        Its place is filled with moving texture from elsewhere in the clip.
    mask_at: The moment whose frame you painted your masks on, which matters if the camera moves. A
        cinemagraph freezes on that frame. videotex frame saves one to paint on.
    speed: Play the footage slower or faster: 0.5 is half speed. No frames are made up, so slow
        motion needs footage with a high frame rate.
    flicker: auto evens out the flicker of a time-lapse, and a flash of one frame. Firelight and
        lightning stay. Give keep if it takes away something that you want.
    drift: auto evens out a slow change of exposure or colour, which would show as a jump in the
        light. Give keep to leave the light as it was shot.
    warp: auto lets plants, rocks and clouds glide slowly to where they are at the other side of the
        join, so that they do not double. Give off if straight lines bend, or if nothing may leave
        its place.
    regions: auto leaves a passer-by out of a loop, and lets parts of the frame loop at their own
        lengths. Give off to keep the passer-by, or the whole frame in step.
    stabilize: auto steadies a handheld shot, which zooms in a little. Give on if a slight tremble
        is left, or off to keep the camera's movement and framing.
    web: Write what every browser plays: 8 bits, no HDR, at most 1080p, a small file, and no sound
        track, which would make a loop stall as it restarts. Other flags overrule it.
    lossless: Encode with no loss, for a master that you will grade or edit. The file is much
        larger. Not for GIF or JPEG.
    codec: Name the video codec that your editor or site needs, such as prores in a .mov. By default
        the extension decides: H.264 for .mp4.
    bit_depth: auto keeps the depth of the footage. 8 plays everywhere, and turns HDR into an
        ordinary picture. 10 leaves more room for grading.
    crf: Trade picture for file size: lower looks better, higher is smaller. H.264 uses 18 unless
        told, or 26 with web=True.
    max_size: Keep a GIF, WebP, MP4 or WebM within a site's limit, such as 3MB. Quality is given up
        first, and then frame rate and size; a note says how much.
    output_fps: Write at another frame rate, such as 15 for a lighter GIF. The speed stays, and a
        loop still closes evenly.
    sheet: Write a sprite sheet for a game engine: one .png or other still, with frames from all
        through one cycle, row by row. The summary gives the rate to play it at.
    no_audio: Write no sound track. Sound is cut along with the picture, so speech and music would
        be heard to jump.
    poster: Also write the first frame as a still, such as a .jpg, for a web page to show while the
        video loads.
    seams: To see where the joins are, also write the result with them marked in red and yellow.
        Name a video for every frame, or a .png for one.
    report: To review the result or send it round, also write a web page with previews, scores and
        warnings, and a .json file of the same name.
    overwrite: Replace output files that exist already. An input is never replaced.
    placement: How each patch is picked. subpatch matches a small area, and suits water or gravel.
        entire matches the whole overlap, and keeps bricks or text in line. random does no matching,
        and mix does it half the time.
    randomness: Raise this if the same piece keeps coming back; lower it if seams show. Unless told,
        it is 0.01 for enlarge (0.001 on a regular pattern), 0.5 for method random and 0.05 for
        spacetime.
    refine: If a few seams still show, make this many tries at covering the worst with a new patch.
        More takes longer, and 0 skips it. By default `quality` decides.
    patch_size: Limit the width and height of a patch, to break up features that you can see repeat.
        Smaller patches mean more seams.
    closure: Try another if a loop of many patches shows where it restarts. wrap lays patches across
        that point as anywhere else. pin fixes a few frames there first. source, for enlarge, loops
        the clip before growing it.
    pin_frames: How many frames closure="pin" fixes where the loop restarts; 10 unless told. Raise
        it to keep cuts in time further from that point. It turns pin on.
    progress: Called often, with the name of a stage, its steps done, and their total or None. If it
        raises, the job stops and the exception comes through.
    """
    return called("enlarge", source, locals())


@forgiving
def panorama(
    source: Footage,
    output: File | None = None,
    *,
    duration: float | Fraction | str | None = None,
    repeat: int | None = 1,
    projection: Literal["auto", "cylinder", "plane"] | None = "auto",
    subjects: Literal["auto", "none"] | None = "auto",
    start: float | Fraction | str | None = None,
    end: float | Fraction | str | None = None,
    scale: float | None = 1.0,
    fps: float | Fraction | str | None = None,
    quality: Literal["draft", "standard", "best", "exact"] | None = "standard",
    cost: Literal["basic", "gradient"] | None = "basic",
    cut: Literal["sum", "minimax"] | None = "sum",
    blend: Literal["none", "feather", "multiband"] | None = "multiband",
    seed: int | None = 0,
    plan: File | None = None,
    crop: Sequence[int] | str | None = None,
    remove: File | Picture | None = None,
    mask_at: float | Fraction | str | None = None,
    speed: float | None = 1.0,
    flicker: Literal["auto", "keep"] | None = "auto",
    drift: Literal["auto", "keep"] | None = "auto",
    warp: Literal["auto", "off"] | None = "auto",
    regions: Literal["auto", "off"] | None = "auto",
    web: bool | None = False,
    lossless: bool | None = False,
    codec: Literal["h264", "hevc", "vp9", "av1", "prores", "ffv1", "hap", "theora"] | None = None,
    bit_depth: Literal["auto", "8", "10", 8, 10] | None = "auto",
    crf: int | None = None,
    max_size: int | str | None = None,
    output_fps: float | Fraction | str | None = None,
    sheet: Sequence[int] | str | None = None,
    no_audio: bool | None = False,
    poster: File | None = None,
    seams: File | None = None,
    report: File | None = None,
    overwrite: bool | None = False,
    progress: Progress | None = None,
) -> Result:
    """Turn a pan into one wide loop, or into a still.

    output: The file to write, if any. Its extension picks the format.
    duration: Make the loop exactly this long. Unless told, it lasts 2.5 to 5 s: longer for a slower
        pan.
    repeat: Play the loop this many times in the file, for a player or a timeline that will not loop
        it for you.
    projection: cylinder holds a turn of any width, but bows straight roofs and kerbs. plane keeps
        them straight, but stretches the ends of a wide pan. auto takes a plane for a short pan or a
        slide.
    subjects: auto keeps animals and boats whole, and leaves out one that the camera follows. none
        treats all as texture.
    start: The in point: ignore the footage before this time.
    end: The out point: ignore the footage from this time on.
    scale: Resize the footage, after any crop: 0.5 halves its width and height. Use it for a small
        GIF or a quick trial.
    fps: The frame rate of an image sequence or a Python array, such as 24 or 30000/1001. It is 30
        unless told.
    quality: How long to search for joins (seams) that do not show. Use draft for a quick look, and
        best if one shows. exact takes minutes and gains little.
    cost: Where seams like to run. basic puts them where the two sides match in colour. gradient
        favours edges and busy detail: try it to merge a subject with a clear outline.
    cut: sum finds the seam that shows least overall. Try minimax if one spot on it stands out: it
        hides the worst spot first, but is slower and seldom better.
    blend: How seams are softened. multiband evens out light and keeps detail sharp. feather is a
        plain soft edge. none is a hard cut, for values that must not be mixed, as in an ID map.
    seed: Give another number for another take; the same number gives the same take. A merge and a
        transition loop, the usual kind, have only one take.
    plan: Also save the edit decisions, so that videotex render can repeat them in another format,
        or on a master or a matte, with no new search.
    crop: Use only the middle in this shape, such as 9:16. Or give a rectangle: 1280x720+320+180 is
        1280x720, starting 320 pixels from the left and 180 from the top.
    remove: Lose a logo, a timestamp or a buoy: give a picture of the frame, painted white over it.
        Its place is filled with moving texture from elsewhere in the clip.
    mask_at: The moment whose frame you painted your masks on, which matters if the camera moves. A
        cinemagraph freezes on that frame. videotex frame saves one to paint on.
    speed: Play the footage slower or faster: 0.5 is half speed. No frames are made up, so slow
        motion needs footage with a high frame rate.
    flicker: auto evens out the flicker of a time-lapse, and a flash of one frame. Firelight and
        lightning stay. Give keep if it takes away something that you want.
    drift: auto evens out a slow change of exposure or colour, which would show as a jump in the
        light. Give keep to leave the light as it was shot.
    warp: auto lets plants, rocks and clouds glide slowly to where they are at the other side of the
        join, so that they do not double. Give off if straight lines bend, or if nothing may leave
        its place.
    regions: auto leaves a passer-by out of a loop, and lets parts of the frame loop at their own
        lengths. Give off to keep the passer-by, or the whole frame in step.
    web: Write what every browser plays: 8 bits, no HDR, at most 1080p, a small file, and no sound
        track, which would make a loop stall as it restarts. Other flags overrule it.
    lossless: Encode with no loss, for a master that you will grade or edit. The file is much
        larger. Not for GIF or JPEG.
    codec: Name the video codec that your editor or site needs, such as prores in a .mov. By default
        the extension decides: H.264 for .mp4.
    bit_depth: auto keeps the depth of the footage. 8 plays everywhere, and turns HDR into an
        ordinary picture. 10 leaves more room for grading.
    crf: Trade picture for file size: lower looks better, higher is smaller. H.264 uses 18 unless
        told, or 26 with web=True.
    max_size: Keep a GIF, WebP, MP4 or WebM within a site's limit, such as 3MB. Quality is given up
        first, and then frame rate and size; a note says how much.
    output_fps: Write at another frame rate, such as 15 for a lighter GIF. The speed stays, and a
        loop still closes evenly.
    sheet: Write a sprite sheet for a game engine: one .png or other still, with frames from all
        through one cycle, row by row. The summary gives the rate to play it at.
    no_audio: Write no sound track. Sound is cut along with the picture, so speech and music would
        be heard to jump.
    poster: Also write the first frame as a still, such as a .jpg, for a web page to show while the
        video loads.
    seams: To see where the joins are, also write the result with them marked in red and yellow.
        Name a video for every frame, or a .png for one.
    report: To review the result or send it round, also write a web page with previews, scores and
        warnings, and a .json file of the same name.
    overwrite: Replace output files that exist already. An input is never replaced.
    progress: Called often, with the name of a stage, its steps done, and their total or None. If it
        raises, the job stops and the exception comes through.
    """
    return called("panorama", source, locals())


@forgiving
def merge(
    sources: Sequence[Footage],
    output: File | None = None,
    *,
    at: Sequence[Sequence[int] | str] | Picture | None = None,
    masks: Sequence[File | Picture | None] | None = None,
    size: Sequence[int] | str | None = None,
    start: float | Fraction | str | None = None,
    end: float | Fraction | str | None = None,
    scale: float | None = 1.0,
    fps: float | Fraction | str | None = None,
    quality: Literal["draft", "standard", "best", "exact"] | None = "standard",
    cost: Literal["basic", "gradient"] | None = "basic",
    cut: Literal["sum", "minimax"] | None = "sum",
    blend: Literal["none", "feather", "multiband"] | None = "multiband",
    seed: int | None = 0,
    plan: File | None = None,
    web: bool | None = False,
    lossless: bool | None = False,
    codec: Literal["h264", "hevc", "vp9", "av1", "prores", "ffv1", "hap", "theora"] | None = None,
    bit_depth: Literal["auto", "8", "10", 8, 10] | None = "auto",
    crf: int | None = None,
    max_size: int | str | None = None,
    output_fps: float | Fraction | str | None = None,
    sheet: Sequence[int] | str | None = None,
    no_audio: bool | None = False,
    poster: File | None = None,
    seams: File | None = None,
    report: File | None = None,
    overwrite: bool | None = False,
    progress: Progress | None = None,
) -> Result:
    """Join stills or clips, keeping what `masks` mark.

    output: The file to write, if any. Its extension picks the format.
    at: Where each source's top left corner goes, in pixels: one X,Y for each, in their order. By
        default all lie at 0,0.
    masks: What to keep of each source, in their order: a picture of it painted white over what must
        stay, or none. Rough strokes are enough.
    size: Set the frame, counted from 0,0: the size of a background, say. By default it is the
        largest rectangle that the sources fill.
    start: The in point: ignore the footage before this time.
    end: The out point: ignore the footage from this time on.
    scale: Resize the footage, after any crop: 0.5 halves its width and height. Use it for a small
        GIF or a quick trial.
    fps: The frame rate of an image sequence or a Python array, such as 24 or 30000/1001. It is 30
        unless told.
    quality: How long to search for joins (seams) that do not show. Use draft for a quick look, and
        best if one shows. exact takes minutes and gains little.
    cost: Where seams like to run. basic puts them where the two sides match in colour. gradient
        favours edges and busy detail: try it to merge a subject with a clear outline.
    cut: sum finds the seam that shows least overall. Try minimax if one spot on it stands out: it
        hides the worst spot first, but is slower and seldom better.
    blend: How seams are softened. multiband evens out light and keeps detail sharp. feather is a
        plain soft edge. none is a hard cut, for values that must not be mixed, as in an ID map.
    seed: Give another number for another take; the same number gives the same take. A merge and a
        transition loop, the usual kind, have only one take.
    plan: Also save the edit decisions, so that videotex render can repeat them in another format,
        or on a master or a matte, with no new search.
    web: Write what every browser plays: 8 bits, no HDR, at most 1080p, a small file, and no sound
        track, which would make a loop stall as it restarts. Other flags overrule it.
    lossless: Encode with no loss, for a master that you will grade or edit. The file is much
        larger. Not for GIF or JPEG.
    codec: Name the video codec that your editor or site needs, such as prores in a .mov. By default
        the extension decides: H.264 for .mp4.
    bit_depth: auto keeps the depth of the footage. 8 plays everywhere, and turns HDR into an
        ordinary picture. 10 leaves more room for grading.
    crf: Trade picture for file size: lower looks better, higher is smaller. H.264 uses 18 unless
        told, or 26 with web=True.
    max_size: Keep a GIF, WebP, MP4 or WebM within a site's limit, such as 3MB. Quality is given up
        first, and then frame rate and size; a note says how much.
    output_fps: Write at another frame rate, such as 15 for a lighter GIF. The speed stays, and a
        loop still closes evenly.
    sheet: Write a sprite sheet for a game engine: one .png or other still, with frames from all
        through one cycle, row by row. The summary gives the rate to play it at.
    no_audio: Write no sound track. Sound is cut along with the picture, so speech and music would
        be heard to jump.
    poster: Also write the first frame as a still, such as a .jpg, for a web page to show while the
        video loads.
    seams: To see where the joins are, also write the result with them marked in red and yellow.
        Name a video for every frame, or a .png for one.
    report: To review the result or send it round, also write a web page with previews, scores and
        warnings, and a .json file of the same name.
    overwrite: Replace output files that exist already. An input is never replaced.
    progress: Called often, with the name of a stage, its steps done, and their total or None. If it
        raises, the job stops and the exception comes through.
    """
    return called("merge", sources, locals())


@forgiving
def render(
    plan: File,
    output: File | None = None,
    *,
    source: File | None = None,
    scale: float | None = None,
    speed: float | None = None,
    blend: Literal["none", "feather", "multiband"] | None = None,
    repeat: int | None = None,
    web: bool | None = False,
    lossless: bool | None = False,
    codec: Literal["h264", "hevc", "vp9", "av1", "prores", "ffv1", "hap", "theora"] | None = None,
    bit_depth: Literal["auto", "8", "10", 8, 10] | None = "auto",
    crf: int | None = None,
    max_size: int | str | None = None,
    output_fps: float | Fraction | str | None = None,
    sheet: Sequence[int] | str | None = None,
    no_audio: bool | None = False,
    poster: File | None = None,
    seams: File | None = None,
    report: File | None = None,
    overwrite: bool | None = False,
    progress: Progress | None = None,
) -> Result:
    """Render a saved plan without solving.

    output: The file to write, if any. Its extension picks the format.
    source: Make the same edit on another file: the master of a proxy, a new grade or a matte. It
        must have the same shape and length, and may be larger.
    scale: Replace the `scale` that the plan was made with: 1 renders a small trial at full size. It
        cannot go smaller than the trial.
    speed: Replace the `speed` that the plan was made with. The same frames then last longer or
        shorter.
    blend: Soften the seams another way than the plan did: none is a hard cut, for values that must
        not be mixed, as in an ID map.
    repeat: Play a loop this many times in the file. By default the plan's own number is used.
    web: Write what every browser plays: 8 bits, no HDR, at most 1080p, a small file, and no sound
        track, which would make a loop stall as it restarts. Other flags overrule it.
    lossless: Encode with no loss, for a master that you will grade or edit. The file is much
        larger. Not for GIF or JPEG.
    codec: Name the video codec that your editor or site needs, such as prores in a .mov. By default
        the extension decides: H.264 for .mp4.
    bit_depth: auto keeps the depth of the footage. 8 plays everywhere, and turns HDR into an
        ordinary picture. 10 leaves more room for grading.
    crf: Trade picture for file size: lower looks better, higher is smaller. H.264 uses 18 unless
        told, or 26 with web=True.
    max_size: Keep a GIF, WebP, MP4 or WebM within a site's limit, such as 3MB. Quality is given up
        first, and then frame rate and size; a note says how much.
    output_fps: Write at another frame rate, such as 15 for a lighter GIF. The speed stays, and a
        loop still closes evenly.
    sheet: Write a sprite sheet for a game engine: one .png or other still, with frames from all
        through one cycle, row by row. The summary gives the rate to play it at.
    no_audio: Write no sound track. Sound is cut along with the picture, so speech and music would
        be heard to jump.
    poster: Also write the first frame as a still, such as a .jpg, for a web page to show while the
        video loads.
    seams: To see where the joins are, also write the result with them marked in red and yellow.
        Name a video for every frame, or a .png for one.
    report: To review the result or send it round, also write a web page with previews, scores and
        warnings, and a .json file of the same name.
    overwrite: Replace output files that exist already. An input is never replaced.
    progress: Called often, with the name of a stage, its steps done, and their total or None. If it
        raises, the job stops and the exception comes through.
    """
    return called("render", plan, locals())
