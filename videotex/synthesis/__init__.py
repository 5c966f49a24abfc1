"""One recipe for each job: from a proxy to a plan."""
