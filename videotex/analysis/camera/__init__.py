"""How the camera moved, and the tripod view that undoes it."""
