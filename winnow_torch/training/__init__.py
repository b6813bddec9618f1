"""All that makes a checker's model: its clouds, its table, its word list and its judge."""
