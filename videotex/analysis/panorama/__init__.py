"""How the frames of a pan lie on one surface, and in what light."""
