"""Validated job descriptions, and running them."""
