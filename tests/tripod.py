"""For tests of files, where the camera is not the point."""

from functools import partial

import videotex

# Ruling out a moving camera is half the work on a small clip of waves.
loop_on_a_tripod = partial(videotex.loop, stabilize="off")
