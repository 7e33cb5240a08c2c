"""Reading and writing files: the entry points, and the table of formats."""
