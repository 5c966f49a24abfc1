"""Check, run and write one job."""
