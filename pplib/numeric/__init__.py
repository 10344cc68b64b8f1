"""Work with numbers: integration, equilibria and continuation."""
