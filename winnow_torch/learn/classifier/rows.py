"""Classifiers that were pickled with earlier releases name this module."""

from winnow_torch.classifier.rows import FeatureRows

__all__ = ["FeatureRows"]
