"""`experiment=any_word`: from plain text and real errors to a whole model."""
