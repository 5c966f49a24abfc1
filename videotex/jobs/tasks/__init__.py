"""For each job: how it is opened and checked, and how its options reach its recipe."""
