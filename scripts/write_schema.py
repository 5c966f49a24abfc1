"""Renew configs/jobs.schema.json after a change to the options."""

import json
from pathlib import Path

from videotex.batch.schema import job_schema

target = Path(__file__).parents[1] / "configs" / "jobs.schema.json"
target.write_text(json.dumps(job_schema(), indent=1) + "\n")
