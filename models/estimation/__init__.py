"""Estimators. They see counts and sums over groups of people, never a person."""
