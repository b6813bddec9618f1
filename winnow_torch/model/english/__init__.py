"""What the any-word model is told about English, as opposed to what it learns from text."""
