"""The experiments, one short function each."""

from collections.abc import Callable

from winnow_torch.experiments.results import Outcome, sized_condition
from winnow_torch.experiments.study import Study
from winnow_torch.text.corruption import corrupt


def pruned_vs_unpruned(study: Study) -> list[Outcome]:
    """The paper's Table 1."""
    text, test = study.splits.train, study.splits.within
    lexicon = study.lexicon(text)
    pruned = study.train(text, lexicon, {"pruned": test}, pruning="chi_square")
    unpruned = study.train(text, lexicon, {"unpruned": test}, pruning="minimal")
    return pruned.outcomes + unpruned.outcomes


def across_corpus(study: Study) -> list[Outcome]:
    """Table 2."""
    splits = study.splits
    tests = {"within": splits.within, "across": splits.across}
    return study.train(splits.train, study.lexicon(splits.train), tests).outcomes


def sup_unsup(study: Study, incremental: bool = True) -> list[Outcome]:
    """Table 3."""
    splits, settings = study.splits, study.settings
    lexicon = study.lexicon(splits.train)
    sup_only = study.train(splits.train, lexicon, {"sup_only": splits.across}, keep=incremental)
    outcomes = list(sup_only.outcomes)
    for level in settings.levels:
        text = splits.train + corrupt(splits.adapt, settings.all_sets, level, settings.seed)
        tests = {"sup_unsup": splits.across}
        outcomes += study.train(text, lexicon, tests, corruption=level).outcomes
    return [*outcomes, study.learn_incrementally(sup_only)] if incremental else outcomes


def corruption_curve(study: Study) -> list[Outcome]:
    """Figure 1."""
    return sup_unsup(study, incremental=False)


def learning_curve(study: Study) -> list[Outcome]:
    """Table 2 on growing samples of the training text, each with its own word classes."""
    splits, words = study.splits, study.splits.nominal_words()
    shares = {float(f"{s * words:.2g}"): s for s in sorted(study.settings.text_fractions or [1])}
    outcomes = []
    for size, share in shares.items():
        text = splits.sample(share)
        tests = {"within": splits.within, "across": splits.across}
        tests = {sized_condition(name, int(size)): test for name, test in tests.items()}
        outcomes += study.train(text, study.lexicon(text), tests).outcomes
    return outcomes


PROTOCOLS: dict[str, Callable[[Study], list[Outcome]]] = {
    protocol.__name__: protocol
    for protocol in (pruned_vs_unpruned, across_corpus, sup_unsup, corruption_curve, learning_curve)
}
