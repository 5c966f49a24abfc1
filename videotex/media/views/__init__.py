"""A clip seen another way. Each view is a clip itself, and works as it is read."""
