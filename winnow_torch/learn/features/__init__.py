"""From cases to examples on a device: numbering, pruning and word classes, as tensors."""
