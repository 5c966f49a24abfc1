"""Options as text: for reports, and to tell whether a job has changed."""

from collections.abc import Collection
from fractions import Fraction

from videotex.jobs.options.declared import OutputOptions, declared
from videotex.jobs.options.values import Time


def changed_options(options: OutputOptions, without: Collection[str] = ()) -> dict[str, str]:
    """Those that differ from their defaults, each in one spelling that reads back the same."""
    return {
        name: _written(name, value)
        for name, option in declared(type(options)).items()
        if hasattr(value := getattr(options, name), "shape") or value != option.default
        if name not in without
    }


def in_bytes(size: int) -> str:
    """As --max-size counts them."""
    unit, name = (
        (1e9, "GB") if size >= 999_500_000 else (1e6, "MB") if size >= 999_500 else (1e3, "kB")
    )
    return f"{size / unit:.3g} {name}"


def _written(name: str, value: object) -> str:
    if name == "crop" and isinstance(value, Fraction):
        return f"{value.numerator}:{value.denominator}"
    if isinstance(value, Time) and value.timecode:
        return value.timecode
    if isinstance(value, Time):
        return f"{value.amount}f" if value.in_frames else f"{_written(name, value.amount)}s"
    if value is None or hasattr(value, "shape"):  # among masks
        return "none" if value is None else "an array"
    if name == "at" and isinstance(value, tuple):
        return " ".join(f"{x},{y}" for x, y in value)
    if isinstance(value, tuple):
        form = {"size": "{}x{}", "sheet": "{}x{}", "crop": "{}x{}+{}+{}"}.get(
            name, ",".join(["{}"] * len(value))
        )
        return form.format(*(_written(name, part) for part in value))
    if isinstance(value, float | Fraction):
        return f"{float(value):.12g}"
    return str(value).lower() if isinstance(value, bool) else str(value)
