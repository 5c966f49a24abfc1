"""A plan and its source become output frames."""
