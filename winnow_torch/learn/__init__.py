"""The learners, as PyTorch tensor operations on one path for every device."""
