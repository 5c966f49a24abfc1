"""What a job reads: take a source from the caller, open it, and describe it."""
