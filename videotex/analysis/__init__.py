"""What footage is: its shots, its camera, its light, and what moves in it."""
