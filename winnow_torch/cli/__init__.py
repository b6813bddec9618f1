"""The `winnow` command: arguments, settings, finding files, output, writing and the server."""

import gc

# Starting up and checking make many objects and hardly a cycle. At Python's default of 700, the
# collector would take a tenth of the time.
gc.set_threshold(50_000)
