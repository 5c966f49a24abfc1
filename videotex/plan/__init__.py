"""A plan, in memory and on disk."""
