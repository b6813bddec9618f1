"""Classifiers that were pickled with earlier releases name this module."""

from winnow_torch.classifier.estimator import WinnowClassifier

__all__ = ["WinnowClassifier"]
