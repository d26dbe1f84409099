# Dagster's instance settings. Cadre copies this file into each planning folder's .cadre/dagster.
telemetry:
  enabled: false

# A planning folder has one warehouse, and DuckDB allows one writer.
concurrency:
  runs:
    max_concurrent_runs: 1
