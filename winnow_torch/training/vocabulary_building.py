"""Building the any-word model's vocabulary and rivals from a corpus."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from winnow_torch.features.lexicon import WordTable
from winnow_torch.learn.features.entries import common_entries
from winnow_torch.model.english import sounds
from winnow_torch.model.english.endings import FORMS, Family, families
from winnow_torch.model.rivals import Rivals, find_rivals, splits
from winnow_torch.model.vocabulary import EMPTY, ROLES, UNKNOWN, Vocabulary
from winnow_torch.model.word_files import word_lines
from winnow_torch.storage import Array
from winnow_torch.text.corpus import Corpus
from winnow_torch.text.tokens import OPAQUE, Tokens
from winnow_torch.training.by_ear import Pronunciations

_JUDGED = 24_000  # the commonest words have rivals
_PARTS = 9_000  # ... and these may be halves of another
_CUES = {  # what a word is counted after
    "verb": "to can will should must may would could not i you we they it he she which who",
    "noun": "the a an of in for with its their your this each",
    "copula": "is are was were be been has have had",
    "a": "a",
    "an": "an",
}
_ARTICLE_MAJORITY = 6


@dataclass(frozen=True)
class WordsAndRivals:
    vocabulary: Vocabulary
    rivals: Rivals
    doubled: Array  # (entries,) how often each follows itself
    after_article: Array  # (entries,) how often each follows a or an


def build_vocabulary(
    corpus: Corpus,
    classes: WordTable,
    pronunciations: Pronunciations,
    listed: Iterable[tuple[str, str]],
    small_words: Sequence[str],
) -> WordsAndRivals:
    """`listed` are pairs of words that are rivals, whether or not a rule finds them.

    `small_words` are rivals of the empty word: they may be missing, or extra.
    """
    ranked = common_entries(corpus).names
    words = list(dict.fromkeys(["", *ranked, UNKNOWN]))
    bare = Vocabulary(words, np.zeros(0), np.zeros((0, 0)))
    seen = _count(corpus, bare)
    counts = dict(zip(words, seen["all"].tolist(), strict=True))
    judged = [
        word
        for word, lower in zip(words, seen["lower"].tolist(), strict=True)
        if _is_judged(word, lower, counts[word], word in pronunciations)
    ][:_JUDGED]
    parts = {word for word in judged[:_PARTS] if word in pronunciations}
    phrases = [phrase for phrase in splits(judged) if parts.issuperset(phrase.split())]
    stems = families({word: counts[word] for word in words if word[:1].isalpha()})

    traits = np.column_stack(
        [
            classes.look_up(words)[:, :3],
            *_grammar(words, stems, seen),
            _sounds(words, pronunciations, seen),
        ]
    )
    traits[0, :3] = traits[:, :3].max(axis=0) + 1
    # A phrase is like its first word, but shares no weight with it.
    firsts = traits[[bare.index[phrase.split()[0]] for phrase in phrases]]
    firsts[:, :5] += traits[:, :5].max(axis=0) + 1
    traits = np.vstack([traits, firsts])
    empty = np.append(traits[:, :5].max(axis=0) + 1, [ROLES.index("mark"), sounds.UNSURE])
    gaps = seen["all"][1:].sum() - seen["all"][0]  # between two tokens of a sentence
    vocabulary = Vocabulary(
        [*words, *phrases, EMPTY],
        np.concatenate([seen["all"], np.zeros(len(phrases), np.int64), [gaps]]),
        np.vstack([traits, empty]).astype(np.uint16),
    )
    for shard in corpus:
        _, entries = vocabulary.find_phrases(
            vocabulary.numbers(shard.words)[Tokens(shard.tokens).words]
        )
        vocabulary.counts[:] += np.bincount(entries, minlength=len(vocabulary.entries))
    padding = (0, len(phrases) + 1)
    return WordsAndRivals(
        vocabulary,
        find_rivals(judged, stems, pronunciations, phrases, listed, small_words),
        np.pad(seen["doubled"], padding),
        np.pad(seen["a"] + seen["an"], padding),
    )


def _is_judged(word: str, lower: int, count: int, is_listed: bool) -> bool:
    """Names, letters and short scraps of jargon are neither questioned nor suggested."""
    if not (word.isascii() and word.replace("'", "").isalpha()):
        return False
    if word == "a" or word.startswith("i'"):
        return True
    is_word = len(word) > 1 and (is_listed or len(word) > 4) and any(c in "aeiouy" for c in word)
    return is_word and lower >= max(0.15 * count, 10)


def _count(corpus: Corpus, vocabulary: Vocabulary) -> dict[str, Array]:
    size = len(vocabulary.entries)
    cues = np.zeros(size, np.uint8)
    for bit, words in enumerate(_CUES.values()):
        cues[[vocabulary.index[word] for word in words.split() if word in vocabulary.index]] |= (
            1 << bit
        )
    totals: defaultdict[str, Array] = defaultdict(lambda: np.zeros(size, np.int64))
    for shard in corpus:
        text = vocabulary.numbers(shard.words)[Tokens(shard.tokens).words]
        before = cues.take(text[:-1])
        chosen = {
            "all": text,
            "lower": text[~Tokens(shard.tokens).capitals],
            "doubled": text[1:][text[1:] == text[:-1]],
            **{name: text[1:][before >> bit & 1 > 0] for bit, name in enumerate(_CUES)},
        }
        for name, entries in chosen.items():
            totals[name] += np.bincount(entries, minlength=size)
    return dict(totals)


def _grammar(
    words: list[str], stems: list[Family], seen: Mapping[str, Array]
) -> tuple[Array, Array, Array]:
    """Each word's form, tag and role."""
    form_of: dict[str, str] = {}
    for name in ("s", "'s", "en", "ed", "ing", "ly", "bare"):
        for family in stems:
            if name in family:
                form_of.setdefault(family[name], name)
    forms = np.array([FORMS.index(form_of.get(word) or _guess_form(word)) for word in words])
    verb, noun, copula = (seen[cue] + 0.5 for cue in ("verb", "noun", "copula"))
    verbal = np.digitize(np.log(verb / noun), (-2.5, -1, 0.5, 2))
    predicative = np.digitize(np.log(copula / (verb + noun)), (-2, 0))
    tags = (forms * 5 + verbal) * 3 + predicative
    roles = np.where(verbal >= 3, ROLES.index("verb"), ROLES.index("content"))
    roles[forms == FORMS.index("ly")] = ROLES.index("adverb")

    closed = {
        word: line[0][:-1] for line in word_lines("english/function_words") for word in line[1:]
    }
    closed |= {"": "edge", OPAQUE: "content", " number": "content"}
    first_free = tags.max() + 1
    for number, word in enumerate(words):
        if word in closed:
            forms[number] = tags[number] = first_free + list(closed).index(word)
            roles[number] = ROLES.index(closed[word])
    return forms, tags, roles


def _guess_form(word: str) -> str:
    """For a signature, and a word whose stem is too rare to be known."""
    if word.endswith(("ss", "us", "is")) or not (word.startswith(" ") or len(word) > 5):
        return "other"
    return next((form for form in ("'s", "s", "ed", "ing", "ly") if word.endswith(form)), "other")


def _sounds(words: list[str], pronunciations: Pronunciations, seen: Mapping[str, Array]) -> Array:
    """The dictionary's, unless writers disagree with it. For an acronym, theirs."""
    found = []
    for word, a, an in zip(words, seen["a"].tolist(), seen["an"].tolist(), strict=True):
        listed = pronunciations.get(word)
        sound = sounds.of_pronunciations(listed) if listed else sounds.of_spelling(word)
        if a + an >= _ARTICLE_MAJORITY and word[:1] != " ":
            agreed = max(a, an) >= _ARTICLE_MAJORITY * min(a, an)
            sound = sounds.UNSURE if not agreed else sounds.VOWEL if an > a else sounds.CONSONANT
        found.append(sound)
    return np.array(found)
