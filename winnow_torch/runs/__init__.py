"""What experiments and the training of a checker share: settings, run folders and TensorBoard."""
