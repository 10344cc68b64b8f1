"""The `pplib` command, which opens, refreshes and publishes the notebooks."""
