"""Refuse what cannot be done, before any solving."""
