"""The code location that Dagster loads. CADRE_DIR names the planning folder."""

import os
from pathlib import Path

from data.store.folder import Project
from pipelines.graph import build_definitions

defs = build_definitions(Project(Path(os.environ.get("CADRE_DIR", ".")).resolve()))
