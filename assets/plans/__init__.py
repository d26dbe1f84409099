"""Each model's path from tables to parameters to tables. Workers import these, so only `definitions` imports Dagster."""
