"""The Python interface: the public functions, and how a call becomes a job."""
