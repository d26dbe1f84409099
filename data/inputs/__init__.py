"""Reading the input files, working out what their rows mean, and guessing settings from them."""
