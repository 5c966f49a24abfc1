"""What PyAV can neither read from a container's header nor write to it."""
