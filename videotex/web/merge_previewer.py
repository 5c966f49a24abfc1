"""Answer a stroke with the merge that it gives."""

import base64
import threading
from typing import Any

import numpy as np

from videotex.errors import InputError, VideotexError
from videotex.jobs.options.declared import MergeOptions
from videotex.synthesis.scoring import verdict
from videotex.web.job_spec import JobSpec
from videotex.web.merge_preview import MergePreview
from videotex.web.previews import jpeg
from videotex.web.strokes import masks_of


class MergePreviewer:
    """Keeps the latest arrangement, so that a stroke costs only its cut."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._latest: tuple[object, MergePreview] | None = None

    def answer(self, spec: JobSpec) -> dict[str, Any]:
        if not isinstance(spec.options, MergeOptions):
            raise InputError("Only a merge is sketched. Reload the page.")
        arrangement = spec.items, spec.options
        try:
            with self._lock:
                if self._latest is None or self._latest[0] != arrangement:
                    self._latest = arrangement, MergePreview(spec.paths, spec.options)
                preview = self._latest[1]
                images = preview.images(masks_of(spec.strokes, [p.box for p in preview.parts]))
        except VideotexError as error:
            raise type(error)(spec.worded(str(error))) from error
        rows, columns = preview.frame
        return {
            "picture": _uri(images.picture),
            "seams": _uri(images.seams),
            "frame": {"x": columns[0], "y": rows[0], "width": len(columns), "height": len(rows)},
            "verdict": verdict(images.scores),
            "notes": [spec.worded(note) for note in images.notes],
            "warnings": [spec.worded(warning) for warning in images.warnings],
        }


def _uri(picture: np.ndarray) -> str:
    return f"data:image/jpeg;base64,{base64.b64encode(jpeg(picture)).decode()}"
