"""Clips: read, seen another way, and written. The only home of the file libraries."""
