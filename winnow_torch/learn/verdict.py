"""Classifiers that were pickled with earlier releases name this module."""

from winnow_torch.classifier.verdict import Verdict

__all__ = ["Verdict"]
