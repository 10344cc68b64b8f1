"""One module for each notebook: what its exercises are checked against. Spoilers inside."""
