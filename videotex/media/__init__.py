"""Decoding and encoding. The only home of PyAV."""
