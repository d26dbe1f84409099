"""The planning folder, the warehouse, history and publishing."""
