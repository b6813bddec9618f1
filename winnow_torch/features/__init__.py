"""From contexts to integer feature keys, in NumPy."""
