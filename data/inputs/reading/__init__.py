"""Reading tabular files as text first, and only then deciding what the text means."""
