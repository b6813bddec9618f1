"""The trained model of the checker: its scoring and its file, in NumPy."""
