"""The local page. It turns what the user points at into jobs, and holds no algorithm."""
