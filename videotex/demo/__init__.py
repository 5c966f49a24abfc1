"""`videotex demo`: a generated clip, its loop, and the usual alternatives beside it."""
