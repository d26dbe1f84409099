"""Each model's path from tables to parameters to tables. Workers import these modules, so none of them imports Dagster."""
