"""Fill a canvas: pick a region, pick an offset, cut, paste."""
