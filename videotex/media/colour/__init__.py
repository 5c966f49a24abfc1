"""What samples mean: planes and depths, alpha, HDR, and converting between them."""
