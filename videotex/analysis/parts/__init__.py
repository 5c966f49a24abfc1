"""The one finder of parts: what in the frame is solid, and must keep one clock."""
