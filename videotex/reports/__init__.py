"""Self-contained pages about results, and their JSON twins."""
