"""Winnow's accuracy on Brown as one thing at a time is changed.

refinements, ablation   on validation cases, mean of ten seeds
gap                     on test cases, mean of five; no setting is chosen from these
"""

import argparse
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from harness import encoded, settings_for

from winnow_torch.experiments.lexicons import lexicon_for
from winnow_torch.experiments.splits import Splits
from winnow_torch.features.lexicon import Lexicon
from winnow_torch.features.templates import parse_templates
from winnow_torch.learn.examples import Examples
from winnow_torch.learn.winnow import Winnow
from winnow_torch.runs.settings import Recipe
from winnow_torch.storage import Array
from winnow_torch.text.corpus import Corpus, Shard

DEFAULTS = settings_for("device=cpu")
PAPER, STRONG, SETS = DEFAULTS.recipe, settings_for("recipe=strong").recipe, DEFAULTS.sets


@dataclass(frozen=True)
class Data:
    train: Corpus
    test: Corpus
    lexicon: Lexicon


@cache
def data(seed: int, validation: bool, whole_dictionary: bool = False) -> Data:
    settings = settings_for("recipe=strong", f"seed={seed}", f"validation={validation}")
    splits = Splits.of(settings)
    left_out = splits.tested[:0] if whole_dictionary else splits.tested
    return Data(splits.train, splits.within, lexicon_for(settings, splits.train, left_out).value)


def winnow(recipe: Recipe, train: Examples, test: Examples) -> tuple[Array, int]:
    learner = Winnow(recipe)
    learner.fit(train)
    answers = learner.scores(test).argmax(dim=1)
    return answers.numpy(), int(learner.feature_counts().sum())


def svm(_: Recipe, train: Examples, test: Examples) -> tuple[Array, int]:
    from peers import matrix
    from sklearn.svm import LinearSVC

    answers = [
        LinearSVC(C=0.1)
        .fit(matrix(train, lane), train.labels[train.lanes == lane].numpy())
        .predict(matrix(test, lane))
        for lane in range(len(SETS))
    ]
    return np.concatenate(answers), int(train.bounds[-1])


def lower_case_only(corpus: Corpus) -> Corpus:
    """Hide the capitalised occurrences of set members, apart from "I"."""
    firsts = {member.split()[0] for members in SETS for member in members} - {"i"}

    def hidden(shard: Shard) -> Shard:
        hide = np.array([word in firsts for word in shard.words])[shard.tokens >> 1]
        tokens = shard.tokens + 2 * len(shard.words) * (hide & shard.tokens & 1)
        words = [*shard.words, *(word.title() for word in shard.words)]
        return replace(shard, words=words, tokens=tokens)

    return Corpus.of(map(hidden, corpus))


def measure(
    title: str,
    recipe: Recipe,
    datasets: list[Data],
    learn: Callable[[Recipe, Examples, Examples], tuple[Array, int]] = winnow,
) -> None:
    figures = []
    for seed, data in enumerate(datasets):
        settings = replace(DEFAULTS, recipe=recipe, seed=seed)
        train, test = encoded(settings, data.train, data.test, data.lexicon)
        answers, features = learn(recipe, train, test)
        figures.append((100 * np.mean(answers == test.labels.numpy()), features, len(answers)))
    accuracy, kept, tested = np.mean(figures, axis=0)
    print(f"{title:<36}{accuracy:6.2f}{kept:9,.0f} features{tested:7,.0f} cases", flush=True)


def without(attributes: str) -> Recipe:
    texts = [template.text for template in parse_templates(STRONG.templates)]
    return replace(STRONG, templates=[text for text in texts if not re.search(attributes, text)])


def refinements() -> Iterator[tuple[str, Recipe]]:
    yield "Neither", PAPER
    for ratio in (0.03, 0.1, 0.2):
        yield f"drop_below={ratio}", replace(PAPER, drop_below=ratio)
    yield "merge_blocks=true", replace(PAPER, merge_blocks=True)


def ablation() -> Iterator[tuple[str, Recipe]]:
    yield "strong", STRONG
    yield "no margin", replace(STRONG, margin=0)
    yield "no averaging", replace(STRONG, averaging=0)
    yield "the paper's α and β", replace(STRONG, alpha=PAPER.alpha, betas=PAPER.betas)
    yield "no word classes", without("coarse|medium|fine")
    yield "no places by kind", without("common|rare|last|after")
    yield "no tags", without("tag")
    yield "neither classes nor tags", without("coarse|medium|fine|tag")
    yield "the paper's templates", replace(STRONG, templates=PAPER.templates)
    yield "paper", PAPER


def gap() -> None:
    usual = [data(seed, False) for seed in range(5)]
    measure("paper", PAPER, usual)
    measure("online", replace(PAPER, passes=1, steps_per_pass=None), usual)
    measure("20 passes", replace(PAPER, passes=20), usual)
    for gamma in (0.5, 1):
        measure(f"final γ = {gamma}", replace(PAPER, final_gamma=gamma), usual)
    for weight in (0.5, 2):
        measure(f"first weight {weight}/d", replace(PAPER, first_weight=weight), usual)
    measure("tags from all of Brown", PAPER, [data(seed, False, True) for seed in range(5)])
    lower = [Data(lower_case_only(d.train), lower_case_only(d.test), d.lexicon) for d in usual]
    measure("lower-case occurrences only", PAPER, lower)
    measure("linear SVM", PAPER, usual, svm)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("table", choices=("refinements", "ablation", "gap"))
    table = parser.parse_args().table
    if table == "gap":
        gap()
        return
    for title, recipe in refinements() if table == "refinements" else ablation():
        measure(title, recipe, [data(seed, True) for seed in range(10)])


if __name__ == "__main__":
    main()
