"""Training the any-word model: one table of weights that all words share."""
