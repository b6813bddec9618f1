"""The `winnow` command: arguments, settings, finding files, output, writing and the server."""
