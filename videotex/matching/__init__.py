"""Where a patch goes. Nothing here knows of files."""
