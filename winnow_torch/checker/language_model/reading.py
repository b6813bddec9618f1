"""How much likelier a masked language model finds a place with its fix than without.

Only sequences of one length share a batch, and rounding to int8 goes by row. So there is no
padding, and no result depends on the rest of its batch.
"""

import itertools
import math
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from tokenizers import Tokenizer

from winnow_torch.checker.language_model import Place
from winnow_torch.checker.language_model.network import Network
from winnow_torch.storage import Array

_SIDE = 14  # tokens of context on each side of the change
_MOST_CHANGED = 8  # tokens
_BATCH_TOKENS = 1024
_HEAD_ROWS = 128  # places that are scored against the whole vocabulary at a time
_REMEMBERED = 20_000  # places


class _Question(NamedTuple):
    """How likely are these tokens, from this position on?"""

    shown: tuple[int, ...]
    start: int
    tokens: tuple[int, ...]


class MaskedReader:
    def __init__(self, folder: Path, checksum: str) -> None:
        self._tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
        self._tokenizer.no_padding()
        self._tokenizer.encode_special_tokens = True  # "<mask>" in a document is only text
        specials = self._tokenizer.get_added_tokens_decoder().items()
        [self._mask] = [n for n, token in specials if token.content in ("<mask>", "[MASK]")]
        self._network = Network(folder, checksum)
        self._known: dict[Place, dict[str, float]] = {}
        self._lock = threading.Lock()

    def __call__(self, places: Sequence[Place]) -> list[dict[str, float]]:
        with self._lock:
            if len(self._known) > _REMEMBERED:
                self._known.clear()
            asked = {place: self._questions(place) for place in places if place not in self._known}
            answers = self._answers(
                {question for some in asked.values() for question in some.values()}
            )
            for place, questions in asked.items():
                self._known[place] = _evidence(questions, answers)
            return [self._known[place] for place in places]

    def _questions(self, place: Place) -> dict[str, _Question]:
        """The changed tokens of each version. Where one has none, the neighbours tell instead."""
        old, new = (self._tokenizer.encode(text).ids for text in place)
        head = min(_shared(old, new), len(old) - 1)
        tail = _shared(old[head:][::-1], new[head:][::-1])
        left = (old[0], *old[1:head][-_SIDE:])
        right = (*old[len(old) - tail : -1][:_SIDE], old[-1])
        versions = {
            name: tuple(tokens[head : len(tokens) - tail][:_MOST_CHANGED])
            for name, tokens in (("written", old), ("fix", new))
        }

        def hidden(tokens: tuple[int, ...], start: int, count: int) -> _Question:
            shown = tokens[:start] + (self._mask,) * count + tokens[start + count :]
            return _Question(shown, start, tokens[start : start + count])

        questions = {}
        for name, own in versions.items():
            tokens = left + own + right
            questions[name] = hidden(tokens, len(left), len(own))
            if not all(versions.values()):
                questions[f"before the {name}"] = hidden(tokens, len(left) - 1, len(left) > 1)
                questions[f"after the {name}"] = hidden(
                    tokens, len(left) + len(own), len(right) > 1
                )
        return questions

    def _answers(self, questions: set[_Question]) -> dict[_Question, float]:
        answers = dict.fromkeys(questions, 0.0)
        masks = self._masks(questions)
        while block := list(itertools.islice(masks, _HEAD_ROWS)):
            asked = [(row, *asker) for row, (_, askers) in enumerate(block) for asker in askers]
            rows, tokens = np.array([(row, token) for row, _, token in asked]).T
            chances = self._network.log_chances(
                np.stack([state for state, _ in block]), rows, tokens
            )
            for (_, question, _), chance in zip(asked, chances.tolist(), strict=True):
                answers[question] += chance
        return answers

    def _masks(
        self, questions: set[_Question]
    ) -> Iterator[tuple[Array, list[tuple[_Question, int]]]]:
        """The encoder's state at each mask, with the questions that ask for a token there."""
        by_length: dict[int, dict[tuple[int, ...], list[_Question]]] = defaultdict(dict)
        for question in sorted(question for question in questions if question.tokens):
            by_length[len(question.shown)].setdefault(question.shown, []).append(question)
        for length, by_sequence in by_length.items():
            sequences, size = list(by_sequence), _BATCH_TOKENS // length
            for batch in (sequences[at : at + size] for at in range(0, len(sequences), size)):
                for shown, states in zip(batch, self._network.states(batch), strict=True):
                    askers = defaultdict(list)
                    for asker in by_sequence[shown]:
                        for place, token in enumerate(asker.tokens, asker.start):
                            askers[place].append((asker, token))
                    yield from ((states[place].copy(), askers[place]) for place in askers)


def _evidence(questions: dict[str, _Question], answers: dict[_Question, float]) -> dict[str, float]:
    logs = {
        name: round(max(answers.get(question, 0), -25), 2) for name, question in questions.items()
    }
    evidence = {f"likelihood {name}": log for name, log in logs.items()}
    evidence |= {f"chance {name}": round(math.exp(logs[name]), 3) for name in ("written", "fix")}
    evidence |= {
        f"tokens {name}": min(len(questions[name].tokens), 3) for name in ("written", "fix")
    }
    sides = ["before the ", "after the "] if len(logs) > 2 else [""]
    return evidence | {
        "second opinion": round(sum(logs[f"{x}fix"] - logs[f"{x}written"] for x in sides), 2)
    }


def _shared(a: Sequence[int], b: Sequence[int]) -> int:
    """The length of their common start."""
    pairs = enumerate(zip(a, b, strict=False))
    return next((at for at, (x, y) in pairs if x != y), min(len(a), len(b)))
