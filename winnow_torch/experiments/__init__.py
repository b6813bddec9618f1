"""The paper's experiments, their reports, and the summaries of sweeps."""
