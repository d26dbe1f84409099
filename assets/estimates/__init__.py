"""One module for each family of estimates."""
