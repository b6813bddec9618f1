"""The any-word model's curves while it learns, and its figures on the held-out sources."""

import json
from collections.abc import Sequence
from pathlib import Path

import torch
from torch.nn.functional import softplus

from winnow_torch.checker.pipeline import Pipeline
from winnow_torch.checker.scoring import score_all, score_clean
from winnow_torch.model.model import Model
from winnow_torch.runs.board import Board
from winnow_torch.runs.files import write_text
from winnow_torch.runs.tables import escape, markdown, plain
from winnow_torch.text.pages import among_clean
from winnow_torch.training.projects import CAREFUL, Project
from winnow_torch.training.table.cloud import Pairs, SharedCloud

_SENSITIVITIES = (0.2, 1.0, 3.0)


def record_progress(board: Board, cloud: SharedCloud, held_out: Sequence[Pairs]) -> None:
    """Against the number of pairs seen."""
    votes = cloud.votes()
    values = {"gamma": float(cloud.gamma())}
    if held_out:
        leads = torch.cat([cloud(pairs) for pairs in held_out]) @ votes
        values["accuracy/held_out_pairs"] = 100 * float((leads > 0).float().mean())
        values["loss/held_out_pairs"] = float(softplus(-leads).mean())
    members = zip(cloud.settings.alphas, cloud.mistakes.tolist(), votes.tolist(), strict=True)
    for alpha, mistakes, vote in members:
        values |= {f"mistakes/alpha_{alpha:g}": mistakes, f"vote_weight/alpha_{alpha:g}": vote}
    for tag, value in values.items():
        board.add(cloud.settings.learner, tag, value, int(cloud.seen))


def write_report(model: Model, projects: Sequence[Project], folder: Path) -> dict[str, float]:
    """Writes any_word.md and any_word.json. Gives the headline figures, for TensorBoard."""
    projects = [project for project in projects if project.sort == CAREFUL]
    marked = [
        page for project in projects for page, _ in among_clean(project.marked, project.clean)
    ]
    results, table = [], []
    for sensitivity in _SENSITIVITIES:
        pipeline = Pipeline(model, sensitivity)
        score, kinds = score_all(pipeline, marked)
        clean = score_clean(pipeline, [project.clean for project in projects])
        figures = {"recall": round(score.right / max(score.errors, 1), 3)}
        figures |= {name: clean[name] for name in ("findings_per_10000", "safe_per_10000")}
        results.append({"sensitivity": sensitivity, **figures, "kinds": kinds})
        row = {"sensitivity": sensitivity, **figures, **{k: v["recall"] for k, v in kinds.items()}}
        table += [[f"{value:g}" for value in row.values()]]
        if sensitivity == 1:
            headlines = {f"final/{name}": value for name, value in figures.items()}
    table.insert(0, list(row))

    summary = f"{score.errors} errors and {clean['clean_words']} clean words of held-out sources"
    names = escape(", ".join(project.name for project in projects))
    write_text(folder / "any_word.md", f"# any_word\n\n{summary}: {names}.\n\n{markdown(table)}\n")
    write_text(folder / "any_word.json", json.dumps(results, indent=2) + "\n")
    print(f"\nOn {summary}:\n\n{plain(table)}\n")
    return headlines
