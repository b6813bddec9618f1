"""`WinnowClassifier`: the clouds as a scikit-learn estimator, and its file."""
