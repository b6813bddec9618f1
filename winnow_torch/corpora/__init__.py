"""Corpora: their loaders, their downloads, and the cache that holds them tokenized."""
