"""The Hydra app: experiments, their reports, and sweeps."""
