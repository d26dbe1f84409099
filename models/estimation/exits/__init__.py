"""The forecast of exits: who is likely to leave, how the level moves over time, and how well that has held."""
