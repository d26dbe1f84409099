"""Mathematics only: estimators and optimisation models, with no files, database or orchestration."""
