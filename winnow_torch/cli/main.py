"""The `winnow` command's arguments."""

import json
import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path

from winnow_torch import __version__
from winnow_torch.cli.check_command import STDIN, CheckCommand, engine_for
from winnow_torch.cli.config import Config
from winnow_torch.cli.evaluation import evaluate, read_marked
from winnow_torch.errors import WinnowError, print_any_text, printable
from winnow_torch.markup import MARKUPS
from winnow_torch.text.confusion_sets import read_sets
from winnow_torch.text.reading import check_encoding


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    print_any_text()
    try:
        check_encoding(options.encoding)
        status = _check(options) if options.command == "check" else _evaluate(options)
        sys.stdout.flush()
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (WinnowError, OSError) as error:
        print(f"winnow: {printable(str(error))}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return status


def _check(options: Namespace) -> int:
    if options.interactive and STDIN in options.paths:
        raise WinnowError("--interactive reads your answers from standard input, so not a text too")
    if options.write and STDIN in options.paths and len(options.paths) > 1:
        raise WinnowError("--write prints the fixed standard input, so it takes no other path")
    if options.format == "json" and (options.diff or options.interactive):
        raise WinnowError("--format json does not go with --diff or --interactive")
    return CheckCommand(options).run()


def _evaluate(options: Namespace) -> int:
    engine = engine_for(Config(), options)
    sets = read_sets(options.sets) if options.sets else [one.members for one in engine.sets]
    figures = evaluate(engine, list(read_marked(options.file, options.encoding)), sets).as_dict()
    if options.format == "json":
        print(json.dumps(figures))
    else:
        print("\n".join(f"{name:<10}{'-' if x is None else x}" for name, x in figures.items()))
    return 0


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="winnow", description="Find valid words written for others.")
    parser.add_argument("--version", action="version", version=f"winnow {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    check = commands.add_parser(
        "check",
        help="check documents",
        epilog="Exit status: 0 if no finding is left, 1 if any is, 2 after an error.",
        allow_abbrev=False,
    )
    check.add_argument("paths", nargs="+", metavar="PATH", help="a file, a folder, or - for stdin")
    action = check.add_mutually_exclusive_group()
    action.add_argument("--diff", action="store_true", help="print the fixes as a patch")
    action.add_argument("--write", action="store_true", help="fix the files in place")
    action.add_argument("--interactive", action="store_true", help="ask before each fix")
    check.add_argument("--explain", action="store_true", help="show the features that decided")
    check.add_argument("--adapt", action="store_true", help="learn from the documents' own phrases")
    check.add_argument("--markup", choices=MARKUPS, help="default: by the file's suffix")

    score = commands.add_parser(
        "evaluate", help="score a model on marked errors", allow_abbrev=False
    )
    score.add_argument("file", type=Path, metavar="FILE.jsonl", help="texts with their errors")
    score.add_argument("--sets", type=Path, metavar="FILE", help="score only swaps in these sets")

    for command in (check, score):
        add = command.add_argument
        add("--sensitivity", type=float, metavar="X", help="above 1 finds more, below 1 is surer")
        for verb, what in (("enable", "on, as 'fewer,less' or 'style'"), ("disable", "off")):
            add(f"--{verb}", action="append", default=[], metavar="SET", help=f"turn a set {what}")
        add("--model", type=Path, metavar="FILE", help="default: the bundled English model")
        add("--encoding", metavar="NAME", help="for files without a byte-order mark")
        add("--format", choices=("text", "json"), default="text", help="json: an object a line")
    return parser
