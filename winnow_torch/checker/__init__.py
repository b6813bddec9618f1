"""Text in, findings and safe edits out. Nothing here knows of files or terminals."""
