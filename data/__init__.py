"""Settings, file readers, table definitions, the warehouse and the example firm. Nothing here imports Dagster."""
