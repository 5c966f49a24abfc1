"""What a picture holds besides texture: subjects, long lines and smooth light."""
