"""The inputs, and the tables built from them."""
