"""Mix the patches that share a frame."""
