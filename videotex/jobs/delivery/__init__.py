"""The files that a job writes, and their forms: at another rate, as a sheet, or under a size."""
