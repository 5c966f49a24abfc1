"""What an editor has done to footage: fades, repeated frames and black bars."""
