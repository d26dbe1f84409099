"""Prints the names that users write against, one a line. It runs under any release, so it imports only what they all have."""

from pydantic import BaseModel
from typer.main import get_command

from data.settings import Settings
from pipelines.cli import app
from pipelines.definitions import defs


def setting_names(annotation, prefix=""):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield prefix + name
            yield from setting_names(field.annotation, f"{prefix}{name}.")
    for part in getattr(annotation, "__args__", ()):
        yield from [f"{prefix}={part}"] if isinstance(part, str) else setting_names(part, prefix)


if __name__ == "__main__":
    for name, command in get_command(app).commands.items():
        print(*(f"command {name} {flag}" for parameter in command.params for flag in parameter.opts), sep="\n")
    print(*(f"setting {name}" for name in setting_names(Settings)), sep="\n")
    print(*(f"asset {spec.key.to_user_string()}" for spec in defs.resolve_all_asset_specs()), sep="\n")
    print(*(f"automation {each.name}" for each in (*defs.jobs, *defs.schedules, *defs.sensors)), sep="\n")
