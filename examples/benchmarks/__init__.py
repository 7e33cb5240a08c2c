"""The sections of benchmark.py. Each prints its results."""
