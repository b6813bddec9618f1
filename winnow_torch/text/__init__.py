"""Reading text: files, tokens, confusion sets, and the cases found in a corpus."""
