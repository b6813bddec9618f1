"""What every pool of worker processes needs."""

import os
import threading


def end_with_parent() -> None:
    """Left alone, the workers of a killed job would wait for ever."""
    import multiprocessing  # not at the top, where it would slow the start of every check

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
