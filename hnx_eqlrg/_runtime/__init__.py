"""The machine: compilation, threads, memory, progress and interruption."""
