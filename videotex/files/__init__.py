"""Files on disk: writing one whole, knowing it again, and numbered sequences."""
