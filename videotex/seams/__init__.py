"""Minimum-cut seams between n-dimensional arrays. Nothing here knows of files or video."""
