"""Measure pplib beside its baselines and peers. See docs/performance.md."""
