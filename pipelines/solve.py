"""`cadre solve`: one model from a parameter file."""

import time
from importlib import import_module
from pathlib import Path
from typing import Any

from data.errors import InputError, suggestion
from data.settings.validation import validate
from data.settings.yaml_file import read_yaml

MODELS = ["grades", "hiring", "valuation", "bench", "technology"]


def solve_file(path: Path) -> dict[str, Any]:
    """Solve the model that the file names, and return its result as JSON data with the seconds spent solving."""
    document = read_yaml(path)
    unknown_keys = document.data.keys() - {"model", "parameters"}
    if unknown_keys:
        key = next(iter(unknown_keys))
        raise InputError(f"{document.where((key,))}: unknown key. {suggestion(key, ['model', 'parameters'])}")
    name = str(document.data.get("model") or "")
    if name not in MODELS:
        raise InputError(f'{document.where(("model",))}: "{name}" is not a model. {suggestion(name, MODELS)}')
    model = import_module(f"models.{name}")
    parameters = validate(model.Parameters, document, document.data.get("parameters"), ("parameters",))
    started = time.perf_counter()
    result = model.solve(parameters)
    return {"model": name, **result.as_json(), "seconds": time.perf_counter() - started}
