"""`cadre explore`: the what-if page."""
