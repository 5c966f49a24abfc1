"""Part a picture into texture, which patches copy, and scenery, which they must not."""
