"""Job files: reading and checking them, and running their jobs on many workers."""
