"""The `winnow` command's entry, and its exit status when something goes wrong."""

import os
import sys
from collections.abc import Sequence

from winnow_torch.errors import WinnowError, harmless, print_any_text


def main(arguments: Sequence[str] | None = None) -> int:
    print_any_text()
    # A worker process would otherwise import from the current folder, which may be a clone.
    os.environ["PYTHONSAFEPATH"] = "1"
    try:
        from winnow_torch.cli.arguments import parsed  # a broken install is a crash too

        options = parsed(sys.argv[1:] if arguments is None else arguments)
        status: int = options.run(options)
        if not sys.stdout.closed:  # the language server closes it
            sys.stdout.flush()
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (WinnowError, OSError) as error:
        print(f"winnow: {harmless(str(error))}", file=sys.stderr)
        return 2
    except MemoryError:
        print("winnow: out of memory, so the check is not complete", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except Exception:  # Python's own status for this would be 1, which means findings
        import traceback

        for line in traceback.format_exc().splitlines():
            print(harmless(line), file=sys.stderr)
        print("winnow: crashed, so the check is not complete", file=sys.stderr)
        return 2
    return status
