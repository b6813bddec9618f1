"""The Hydra app, which starts an experiment or the training of a checker."""
