"""Reading text: files, tokens, confusion sets, corpora and the cases found in them."""
