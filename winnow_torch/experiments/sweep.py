"""The run folders of earlier releases name this module."""

from winnow_torch.app.hooks import SweepHooks as SweepSummary

__all__ = ["SweepSummary"]
