"""What the notebooks teach with: plots, explorers, claims and exercises."""
