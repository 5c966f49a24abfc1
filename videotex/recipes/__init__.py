"""One recipe for each job: from a source to a plan, as in the paper's outline."""
