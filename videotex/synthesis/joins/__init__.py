"""Join two moments of one view."""
