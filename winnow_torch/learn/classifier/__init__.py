"""The parts of `WinnowClassifier`."""
