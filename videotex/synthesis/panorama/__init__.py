"""Crop a pan to a rectangle, split that into strips, and stitch their loops together."""
