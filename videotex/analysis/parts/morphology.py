"""Morphology of (y, x) masks."""

import cv2
import numpy as np


def components(mask: np.ndarray) -> np.ndarray:
    """A number from 1 for each connected part, and 0 outside the mask."""
    return np.asarray(cv2.connectedComponents(mask.view(np.uint8))[1], np.int32)


def grown(mask: np.ndarray, reach: int) -> np.ndarray:
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * reach + 1, 2 * reach + 1))
    return cv2.dilate(mask.view(np.uint8), disc) > 0


def opened(mask: np.ndarray, reach: int) -> np.ndarray:
    """Without whatever is no wider than twice `reach`."""
    return grown(~grown(~mask, reach), reach)


def closed(mask: np.ndarray, reach: int) -> np.ndarray:
    """With gaps of twice `reach` closed, and holes filled."""
    filled = np.pad(grown(mask, reach).view(np.uint8), 1)
    outlines, _ = cv2.findContours(filled, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    cv2.drawContours(filled, outlines, -1, 1, cv2.FILLED)
    return ~grown(filled[1:-1, 1:-1] == 0, reach) | mask


def split_mask(mask: np.ndarray) -> list[np.ndarray]:
    """A mask for each connected part."""
    numbers = components(mask)
    return [numbers == number for number in range(1, numbers.max() + 1)]
