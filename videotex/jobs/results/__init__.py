"""A finished job: its result, its replay, its report and its saved plan."""
