"""The forms in which a result is shipped: at another rate, as a sheet, or under a size."""
