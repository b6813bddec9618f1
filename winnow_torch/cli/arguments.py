"""The `winnow` command's arguments."""

import os
import sys
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from collections.abc import Sequence
from pathlib import Path

from winnow_torch import __version__
from winnow_torch.cli.check_command import CheckCommand
from winnow_torch.cli.files import STDIN
from winnow_torch.errors import WinnowError, require
from winnow_torch.markup.formats import MARKUPS
from winnow_torch.model.dialects import DIALECTS
from winnow_torch.text.reading import check_encoding


def parsed(arguments: Sequence[str]) -> Namespace:
    """Its `run` is the command's function, which takes it and gives the exit status."""
    options = _parser().parse_args(list(map(_as_path, arguments)))
    check_encoding(getattr(options, "encoding", None))
    return options


def _as_path(argument: str) -> str:
    """pre-commit and a shell's `*` hand over a file such as -notes.md as it is."""
    is_file = argument[:1] == "-" and argument.strip("-") and os.path.isfile(argument)
    return os.path.join(".", argument) if is_file else argument


def _check(options: Namespace) -> int:
    if options.stdin_filename:
        if set(options.paths) - {STDIN}:
            print("winnow: warning: with --stdin-filename, paths are not read", file=sys.stderr)
        options.paths = [STDIN]
    if not options.paths:
        raise WinnowError("name a file or a folder to check, or - for standard input")
    if options.interactive and STDIN in options.paths:
        raise WinnowError("--interactive reads your answers from standard input, so not a text too")
    if options.write and STDIN in options.paths and len(options.paths) > 1:
        raise WinnowError("--write prints the fixed standard input, so it takes no other path")
    if options.format != "text" and (options.diff or options.interactive):
        raise WinnowError(f"--format {options.format} does not go with --diff or --interactive")
    if options.format in ("sarif", "gitlab") and options.write:
        raise WinnowError(f"--format {options.format} does not go with --write")
    if options.track_changes and not (options.write or options.interactive):
        raise WinnowError("--track-changes goes with --write or --interactive")
    require(options.jobs is None or options.jobs > 0, "--jobs", options.jobs, "at least 1")
    return CheckCommand(options).run()


def _evaluate(options: Namespace) -> int:
    from winnow_torch.cli.evaluation import evaluate

    return evaluate(options)


def _lsp(options: Namespace) -> int:
    try:
        from winnow_torch.servers.lsp.server import serve
    except ModuleNotFoundError as error:
        raise WinnowError(f"the language server needs {error.name}: pip install pygls") from error
    return serve(options)


def _serve(options: Namespace) -> int:
    try:
        from winnow_torch.servers.web.server import serve
    except ModuleNotFoundError as error:
        raise WinnowError("winnow serve needs the extra 'serve': pip install aiohttp") from error
    return serve(options)


def _parser() -> ArgumentParser:
    parser = ArgumentParser(prog="winnow", description="A spell checker that reads the context.")
    parser.add_argument("--version", action="version", version=f"winnow {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    statuses = "Exit status: 0 if no finding is left, 1 if any is, 2 after an error."
    check = commands.add_parser(
        "check", help="check documents", epilog=statuses, allow_abbrev=False
    )
    score = commands.add_parser(
        "evaluate", help="score a model on marked errors", allow_abbrev=False
    )
    server = commands.add_parser("lsp", help="run the language server", allow_abbrev=False)
    web = commands.add_parser(
        "serve", help="serve a web page, and LanguageTool's protocol", allow_abbrev=False
    )
    _serve_arguments(web)
    _check_arguments(check)
    _evaluate_arguments(score)
    server.add_argument(
        "--stdio", action="store_true", help="the only transport; some editors pass it"
    )
    server.add_argument(
        "--clientProcessId", type=int, metavar="PID", help="end when this process does"
    )

    for command, run in ((check, _check), (score, _evaluate), (server, _lsp), (web, _serve)):
        command.set_defaults(run=run)
        add = command.add_argument
        add("--sensitivity", type=float, metavar="X", help="above 1 finds more, below 1 is surer")
        for verb, what in (("enable", "on, as 'style' or 'fewer,less'"), ("disable", "off")):
            add(
                f"--{verb}",
                action="append",
                default=[],
                metavar="NAME",
                help=f"turn a kind or a set {what}",
            )
        add("--dialect", choices=DIALECTS, help="report other dialects' spellings")
        add(
            "--words",
            action="append",
            default=[],
            type=Path,
            metavar="FILE",
            help="a list of words that are spelled rightly",
        )
        add("--model", type=Path, metavar="FILE", help="default: the bundled English model")
        add("--config", type=Path, metavar="FILE", help="use these settings, not the nearest")
        add(
            "--thorough",
            action=BooleanOptionalAction,
            help="also ask a language model: slower, and finds more",
        )
        add(
            "--language-model",
            type=Path,
            metavar="FOLDER",
            help="for --thorough, instead of downloading it",
        )
        if command in (check, score):
            add("--encoding", metavar="NAME", help="for files without a byte-order mark")
    return parser


def _check_arguments(check: ArgumentParser) -> None:
    check.add_argument("paths", nargs="*", metavar="PATH", help="a file, a folder, or - for stdin")
    action = check.add_mutually_exclusive_group().add_argument
    action("--diff", action="store_true", help="print the safe fixes as a patch")
    action("--write", action="store_true", help="apply the safe fixes in place")
    action("--interactive", action="store_true", help="ask before each fix, safe or not")
    action("--files", action="store_true", help="only list the files that would be checked")
    action("--write-baseline", type=Path, metavar="FILE", help="record today's findings as known")
    add = check.add_argument
    add("--unsafe-fixes", action="store_true", help="with --write or --diff, apply all but guesses")
    add("--track-changes", action="store_true", help="in a .docx, write the fixes as revisions")
    add("--baseline", type=Path, metavar="FILE", help="report only findings that it does not hold")
    add("--explain", action="store_true", help="show the features that decided")
    add("--adapt", action="store_true", help="learn from the documents' own phrases")
    add("--comments", action="store_true", help="in folders, check source files' comments too")
    add("--markup", choices=MARKUPS, metavar="NAME", help="instead of going by name: %(choices)s")
    add("--force-exclude", action="store_true", help="apply `exclude` to named files too")
    add("--stdin-filename", metavar="NAME", help="read standard input as if it were this file")
    add("--jobs", type=int, metavar="N", help="processes; default: all cores, for a large tree")
    formats = ("text", "json", "sarif", "github", "gitlab")
    add("--format", choices=formats, default="text", help="json: an object a line")


def _serve_arguments(web: ArgumentParser) -> None:
    add = web.add_argument
    add("--host", default="127.0.0.1", help="default: %(default)s, which is this machine only")
    add("--port", type=int, default=8081, help="default: %(default)s; 0 takes any that is free")
    add(
        "--allow-origin",
        action="append",
        default=[],
        metavar="URL",
        help="a site whose pages may ask",
    )
    add(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="another name of this machine",
    )


def _evaluate_arguments(score: ArgumentParser) -> None:
    add = score.add_argument
    add("file", type=Path, nargs="?", metavar="FILE", help="marked errors: .jsonl, .m2 or .conllu")
    scope = score.add_mutually_exclusive_group().add_argument
    scope("--sets", type=Path, metavar="FILE", help="score only swaps in these sets")
    scope("--all-errors", action="store_true", help="score every marked error, and by kind")
    add(
        "--clean", type=Path, metavar="FILE", help="count findings in this text, a paragraph a line"
    )
    add("--format", choices=("text", "json"), default="text")
