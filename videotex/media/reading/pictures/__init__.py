"""A reader for each family of still pictures. Each loads its library only when it is used."""
