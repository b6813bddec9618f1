"""The experiments, one short function each."""

from collections.abc import Callable, Mapping

from winnow_torch.experiments.results import Outcome, sized_condition
from winnow_torch.experiments.splits import sample
from winnow_torch.experiments.study import Study, Test
from winnow_torch.text.corpus import Corpus
from winnow_torch.text.corruption import corrupt


def pruned_vs_unpruned(study: Study) -> list[Outcome]:
    """The paper's Table 1."""
    text = study.splits.train
    lexicon = study.lexicon(text)
    pruned = study.train(text, lexicon, {"pruned": study.within}, pruning="chi_square")
    unpruned = study.train(text, lexicon, {"unpruned": study.within}, pruning="minimal")
    return pruned + unpruned


def across_corpus(study: Study) -> list[Outcome]:
    """Table 2."""
    text = study.splits.train
    return study.train(text, study.lexicon(text), _both_tests(study))


def sup_unsup(study: Study) -> list[Outcome]:
    """Table 3."""
    outcomes = _adapted(study, {"sup_unsup": study.splits.adapt}, incremental=True)
    return sorted(outcomes, key=lambda outcome: outcome.condition == "incremental")


def corruption_curve(study: Study) -> list[Outcome]:
    """Figure 1."""
    return _adapted(study, {"sup_unsup": study.splits.adapt})


def adaptation_curve(study: Study) -> list[Outcome]:
    """Figure 1 on growing samples of the text adapted to, which section 5.3 leaves open."""
    splits, seed = study.splits, study.settings.seed
    texts = {
        sized_condition("sup_unsup", words): sample(splits.adapt, share, seed)
        for words, share in study.sizes(splits.adapt_sources).items()
    }
    return _adapted(study, texts)


def learning_curve(study: Study) -> list[Outcome]:
    """Table 2 on growing samples of the training text, each with its own word classes."""
    outcomes = []
    for words, share in study.sizes(study.splits.train_sources).items():
        text = sample(study.splits.train, share, study.settings.seed)
        tests = {sized_condition(name, words): test for name, test in _both_tests(study).items()}
        outcomes += study.train(text, study.lexicon(text), tests)
    return outcomes


def _both_tests(study: Study) -> dict[str, Test]:
    across = {"across": study.across} if study.settings.tests_across else {}
    return {"within": study.within, **across}


def _adapted(study: Study, texts: Mapping[str, Corpus], incremental: bool = False) -> list[Outcome]:
    """Supervised learning alone, and then with each text at each level of corruption."""
    settings, supervised = study.settings, study.splits.train
    lexicon = study.lexicon(supervised)
    outcomes = study.train(supervised, lexicon, {"sup_only": study.across}, incremental=incremental)
    for condition, text in texts.items():
        for level in settings.levels:
            both = supervised + corrupt(text, settings.all_sets, level, settings.seed)
            outcomes += study.train(both, lexicon, {condition: study.across}, corruption=level)
    return outcomes


PROTOCOLS: dict[str, Callable[[Study], list[Outcome]]] = {
    "pruned_vs_unpruned": pruned_vs_unpruned,
    "across_corpus": across_corpus,
    "sup_unsup": sup_unsup,
    "corruption_curve": corruption_curve,
    "adaptation_curve": adaptation_curve,
    "learning_curve": learning_curve,
}
