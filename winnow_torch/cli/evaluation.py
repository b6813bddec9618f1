"""`winnow evaluate`: figures for a model, from marked errors and from clean text."""

import json
from argparse import Namespace
from typing import Any

from winnow_torch.checker.scoring import score_all, score_clean, score_swaps
from winnow_torch.errors import WinnowError, printable
from winnow_torch.project.config import Config, config_of
from winnow_torch.project.pipelines import pipeline_for, with_options
from winnow_torch.text.confusion_sets import read_sets
from winnow_torch.text.marked import read_clean, read_marked
from winnow_torch.text.pages import as_scored


def evaluate(options: Namespace) -> int:
    if not (options.file or options.clean):
        raise WinnowError("name a file of marked errors, or clean text with --clean, or both")
    config = config_of("-", options.config) if options.config else Config()
    pipeline = pipeline_for(with_options(config, options))
    figures: dict[str, Any] = {}
    clean = read_clean(options.clean, options.encoding, "--encoding") if options.clean else []
    if options.file:
        marked = as_scored(list(read_marked(options.file, options.encoding, "--encoding")), clean)
        if options.all_errors:
            score, kinds = score_all(pipeline, marked)
            figures = {**score.as_dict(), "kinds": kinds}
        else:
            sets = read_sets(options.sets) if options.sets else pipeline.sets_on
            figures = score_swaps(pipeline, marked, sets).as_dict()
    if options.clean:
        figures |= score_clean(pipeline, clean)

    if options.format == "json":
        print(json.dumps(figures))
        return 0
    kinds = figures.pop("kinds", {})
    for name, value in figures.items():
        print(f"{name:<9} {'-' if value is None else value}")
    for kind, of_kind in kinds.items():
        counts = f"{of_kind['right']} of {of_kind['errors']}"
        print(f"recall of {printable(kind)}: {of_kind['recall']} ({counts})")
    return 0
