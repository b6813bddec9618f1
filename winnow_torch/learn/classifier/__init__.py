"""Classifiers that were pickled with earlier releases name this package."""
