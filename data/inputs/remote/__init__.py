"""Inputs that live in a database or on an object store."""
