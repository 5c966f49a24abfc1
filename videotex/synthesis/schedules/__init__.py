"""The one solver: price the jumps of each part, choose the cheapest schedules, and join those."""
