"""The JSON Schema of job files, for editors. `scripts/write_schema.py` saves it in configs/."""

from typing import Any

from videotex.batch.jobfile import ANY_OPTION, OPTIONS, VERSION
from videotex.jobs.options import values
from videotex.jobs.options.declared import Option
from videotex.jobs.options.wording import as_keys

SCALAR = ["string", "number"]


def job_schema() -> dict[str, Any]:
    definitions = {task: _job(options, [task]) for task, options in OPTIONS.items()}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "videotex job file",
        "type": "object",
        "required": ["jobs"],
        "additionalProperties": False,
        "properties": {
            "version": {"const": VERSION},
            "defaults": {"$ref": "#/definitions/any"},
            "jobs": {
                "type": "array",
                "minItems": 1,
                "items": {
                    "allOf": [{"$ref": "#/definitions/any"}, *map(_if_task, OPTIONS)],
                },
            },
        },
        "definitions": {"any": _job(_loosest(), list(OPTIONS)), **definitions},
    }


def _if_task(task: str) -> dict[str, Any]:
    named = {"required": ["task"], "properties": {"task": {"const": task}}}
    return {"if": named, "then": {"$ref": f"#/definitions/{task}"}}


def _loosest() -> dict[str, Option]:
    """Of each option that several tasks have, the one that allows the most."""
    return {
        name: max(
            (options[name] for options in OPTIONS.values() if name in options),
            key=lambda option: len(option.choices),
        )
        for name in ANY_OPTION
    }


def _job(options: dict[str, Option], tasks: list[str]) -> dict[str, Any]:
    keys = {
        "task": {"enum": tasks},
        "input": {
            "description": "A path or a glob, or a list of them.",
            "type": ["string", "array"],
        },
        "output": {"description": "A path, with fields such as {stem}.", "type": "string"},
        "matrix": {
            "description": "Options, each with a list of values. Every combination is a job.",
            "type": "object",
            "propertyNames": {"enum": list(options)},
        },
    }
    keys |= {name: {"description": as_keys(o.help)} | _value(o) for name, o in options.items()}
    return {"type": "object", "additionalProperties": False, "properties": keys}


def _value(option: Option) -> dict[str, Any]:
    if option.form is None:
        return {"enum": [True, False, *values.YES[1:3], *values.NO[1:3], None]}
    if option.choices:
        numbers = [int(word) for word in option.choices if word.isdigit()]
        return {"enum": [*option.choices, *numbers, None]}
    return {"type": [*SCALAR, "array", "null"]}
