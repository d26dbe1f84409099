"""How assets run: resources, versions, workers and reuse. Nothing here knows about workforces."""
