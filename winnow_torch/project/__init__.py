"""What a project tells the checker: its settings, its word lists and which files count."""
