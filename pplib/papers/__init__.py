"""One module for each paper: its equations, its parameter sets and its citation."""
