"""`winnow serve`: LanguageTool's HTTP protocol, and one page that uses it."""
