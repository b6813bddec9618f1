"""Tags and word classes, as far as the templates use them, from no test sentence."""

import logging

import numpy as np
import torch

from winnow_torch.corpora.library import Library
from winnow_torch.experiments.stages import Stage, Store
from winnow_torch.features.lexicon import Lexicon, WordTable
from winnow_torch.features.tag_dictionary import tag_dictionary
from winnow_torch.features.templates import parse_templates
from winnow_torch.learn.devices import choose_device
from winnow_torch.learn.features.word_classes import word_classes
from winnow_torch.runs.settings import Settings
from winnow_torch.storage import Array
from winnow_torch.text.corpus import Corpus
from winnow_torch.text.hashing import find, hash_words
from winnow_torch.text.tokens import Tokens

log = logging.getLogger(__name__)

_LEAST_KNOWN = 0.5  # of a text's running words; of English it knows 0.8 or more


def lexicon_for(
    settings: Settings, text: Corpus, tested: Array, store: Store | None = None
) -> Stage[Lexicon]:
    templates, shared = parse_templates(settings.recipe.templates), (store or Store(None)).shared
    tags = classes = None
    if any(template.uses("tag") for template in templates):
        tags = shared(Stage(_tags, settings.library, tested, Corpus(text.loaders[:1])))
    if any(template.needs_classes for template in templates):
        device = choose_device(settings.device)
        classes = shared(Stage(_classes, text, device, settings.recipe.class_passes))
    return Stage(_lexicon, tags, classes)


def _lexicon(tags: Stage[Lexicon] | None, classes: Stage[WordTable] | None) -> Lexicon:
    tagged = tags.value if tags else Lexicon()
    return Lexicon(tagged.tags, tagged.tag_names, classes.value if classes else None)


def _classes(text: Corpus, device: torch.device, passes: int) -> WordTable:
    log.info("Inducing word classes")
    return word_classes(text, device, passes)


def _tags(library: Library, tested: Array, text: Corpus) -> Lexicon:
    brown = library.tagged_brown()
    if brown is None:
        log.warning("Brown is not installed, so there is no tag dictionary: using no tags")
        return Lexicon()
    tags = tag_dictionary(brown.words, brown.uses[find(tested, brown.fingerprints) < 0])
    if (known := _known_share(tags, text)) < _LEAST_KNOWN:
        log.warning("Brown has only %.0f%% of this text's words: using no tags", known * 100)
        return Lexicon()
    return Lexicon(tags, brown.tags)


def _known_share(tags: WordTable, text: Corpus) -> float:
    known = total = 0
    for shard in text:
        uses = np.bincount(Tokens(shard.tokens).words, minlength=len(shard.words))
        uses *= np.fromiter(map(str.isalpha, shard.words), bool, len(shard.words))
        known += uses[find(tags.hashes, hash_words(shard.words)) >= 0].sum()
        total += uses.sum()
    return known / total if total else 1.0
