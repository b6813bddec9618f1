"""The checker of documents. It runs on NumPy, and imports neither torch nor Hydra."""
