"""Tables that say how the results came about."""

from data.tables.schema import SCENARIO, SEGMENT, Column, number, table, text, whole

MODEL = text("model", "The model's name")

TABLES = [
    table(
        "meta.models",
        "How each model fared.",
        SCENARIO,
        SEGMENT,
        MODEL,
        text("status", "optimal, feasible, unreachable, skipped or failed"),
        text("reason", "Why, in words; for a skipped model, what would enable it"),
        number("gap", "Proven distance from the best possible, as a share"),
        number("seconds", "Time spent solving"),
        shared_by="model",
    ),
    table(
        "meta.parameters",
        "Each assumption behind a plan, and where it came from.",
        SCENARIO,
        SEGMENT,
        MODEL,
        text("name", "The assumption"),
        text("value", "Its value, as text"),
        text("source", "estimated, pooled, setting or default"),
        shared_by="model",
    ),
    table(
        "plans.summary",
        "Each model's headline figures.",
        SCENARIO,
        SEGMENT,
        MODEL,
        text("name", "The figure"),
        number("value", "Its value; the model's page of the manual gives the unit"),
        shared_by="model",
    ),
    table(
        "meta.data_issues",
        "What was set aside or assumed while reading the inputs, and why.",
        text("file", "The file, relative to the planning folder"),
        whole("row", "The row in that file, counting from 1 with the header; NULL where it concerns the whole file"),
        text("action", "row set aside, value set aside, ignored, note or warning"),
        text("reason", "Why"),
        text("failed_check", "For a warning about suspect data, the asset check that it fails"),
        text("input", "Which input it concerns"),
        shared_by="input",
    ),
    table(
        "meta.runs",
        "The run that published this file.",
        text("run_id", "Dagster's identifier of the run"),
        Column("time", "TIMESTAMP", "When it was published, UTC"),
        text("input_hashes", "SHA-256 of the settings and each input file, as a JSON object by file name"),
        whole("format_version", "The version of this file's format"),
        text("cadre_version", "The version of Cadre"),
    ),
]
