"""How much likelier a masked language model finds a place with its fix than without.

Only sequences of one length share a batch, and rounding to int8 goes by row. So there is no
padding, and no result depends on the rest of its batch.
"""

import math
import threading
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import torch
import transformers
from tokenizers import Tokenizer
from torch import nn

from winnow_torch.checker.language_model import Place
from winnow_torch.checker.language_model.int8 import to_int8

_SIDE = 14  # tokens of context on each side of the change
_MOST_CHANGED = 8  # tokens
_BATCH_TOKENS = 1024
_SAMPLE = (
    "When the server starts, it reads 3 settings (see below) from a file. She didn't know why "
    "they had gone, and asked: is this one better than those?"
)
_REMEMBERED = 20_000  # places


class _Question(NamedTuple):
    """How likely are these tokens, from this position on?"""

    shown: tuple[int, ...]
    start: int
    tokens: tuple[int, ...]


class MaskedReader:
    def __init__(self, folder: Path, int8: bool = True) -> None:
        transformers.logging.set_verbosity_error()
        transformers.logging.disable_progress_bar()
        self._tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json"))
        self._tokenizer.no_padding()
        self._tokenizer.encode_special_tokens = True  # "<mask>" in a document is only text
        specials = self._tokenizer.get_added_tokens_decoder().items()
        [self._mask] = [n for n, token in specials if token.content in ("<mask>", "[MASK]")]
        self._device = torch.device(
            "cuda"
            if torch.cuda.is_available()
            else "mps"
            if torch.backends.mps.is_available()
            else "cpu"
        )
        self._model: Any = transformers.AutoModelForMaskedLM.from_pretrained(
            folder, use_safetensors=True, trust_remote_code=False, dtype=torch.float32
        )
        self._model.to(self._device).eval()
        if int8 and self._device.type == "cpu":
            to_int8(self._model, torch.tensor([self._tokenizer.encode(_SAMPLE).ids]))
        self._model.base_model.register_forward_hook(self._keep_asked)
        self._known: dict[Place, dict[str, float]] = {}
        self._lock = threading.Lock()

    def __call__(self, places: Sequence[Place]) -> list[dict[str, float]]:
        with self._lock:
            if len(self._known) > _REMEMBERED:
                self._known.clear()
            asked = {one: self._questions(one) for one in places if one not in self._known}
            answers = self._answers({one for some in asked.values() for one in some.values()})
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

    @torch.inference_mode()
    def _answers(self, questions: set[_Question]) -> dict[_Question, float]:
        by_length: dict[int, dict[tuple[int, ...], list[_Question]]] = defaultdict(dict)
        for one in sorted(one for one in questions if one.tokens):
            by_length[len(one.shown)].setdefault(one.shown, []).append(one)
        answers: dict[_Question, float] = {}
        for length, by_sequence in by_length.items():
            sequences, size = list(by_sequence), _BATCH_TOKENS // length
            for batch in (sequences[at : at + size] for at in range(0, len(sequences), size)):
                asked = [
                    (row, one) for row, shown in enumerate(batch) for one in by_sequence[shown]
                ]
                cells = [
                    (row * length + at, token)
                    for row, one in asked
                    for at, token in enumerate(one.tokens, one.start)
                ]
                places, tokens = torch.tensor(cells, device=self._device).T
                self._asked, rows = places.unique(return_inverse=True)
                logits = self._model(torch.tensor(batch, device=self._device)).logits[0]
                chances = logits.log_softmax(dim=1)[rows, tokens].cpu()
                parts = chances.split([len(one.tokens) for _, one in asked])
                answers |= {one: float(x.sum()) for (_, one), x in zip(asked, parts, strict=True)}
        return answers

    def _keep_asked(self, _module: nn.Module, _inputs: object, output: Any) -> None:
        """Scoring the whole vocabulary at every position would double the work."""
        output["last_hidden_state"] = output[0].flatten(0, 1)[self._asked][None]


def _evidence(questions: dict[str, _Question], answers: dict[_Question, float]) -> dict[str, float]:
    logs = {name: round(max(answers.get(one, 0), -25), 2) for name, one in questions.items()}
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
