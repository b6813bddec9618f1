"""Hydra configs. A wheel carries this folder as `winnow_torch.conf`."""
