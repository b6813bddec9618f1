"""A masked language model's weights, and their conversion into an encoder for CTranslate2."""

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from winnow_torch.errors import WinnowError
from winnow_torch.storage import Array, cache_folder


class Names(NamedTuple):
    """What one architecture calls its weights."""

    body: str
    layer: str
    parts: tuple[str, ...]  # query, key, value, output, its norm; widening, narrowing, its norm
    head: tuple[str, str, str]  # its dense layer, its norm, and the vocabulary's bias
    first_position: int


_PARTS = (
    *("attention.self.query", "attention.self.key", "attention.self.value"),
    *("attention.output.dense", "attention.output.LayerNorm"),
    *("intermediate.dense", "output.dense", "output.LayerNorm"),
)
_DISTILLED_PARTS = (
    *("attention.q_lin", "attention.k_lin", "attention.v_lin", "attention.out_lin"),
    *("sa_layer_norm", "ffn.lin1", "ffn.lin2", "output_layer_norm"),
)
_ROBERTA_HEAD = ("lm_head.dense", "lm_head.layer_norm", "lm_head.bias")
_BERT_HEAD = (
    "cls.predictions.transform.dense",
    "cls.predictions.transform.LayerNorm",
    "cls.predictions.bias",
)
_DISTILLED_HEAD = ("vocab_transform", "vocab_layer_norm", "vocab_projector.bias")
_ROBERTA = Names("roberta", "encoder.layer", _PARTS, _ROBERTA_HEAD, 2)
_ARCHITECTURES = {
    **dict.fromkeys(("roberta", "xlm-roberta", "camembert"), _ROBERTA),
    "bert": Names("bert", "encoder.layer", _PARTS, _BERT_HEAD, 0),
    "distilbert": Names("distilbert", "transformer.layer", _DISTILLED_PARTS, _DISTILLED_HEAD, 0),
}
_ROWS = 4096  # of a matrix, that are rounded at a time


class Weights:
    """Those of a folder from the hub. Each is read from the disk only while it is used."""

    def __init__(self, folder: Path) -> None:
        self.config = json.loads((folder / "config.json").read_text("utf-8"))
        if self.config.get("model_type") not in _ARCHITECTURES:
            raise WinnowError(f"{folder}: the model must be one of {', '.join(_ARCHITECTURES)}")
        self.names = _ARCHITECTURES[self.config["model_type"]]
        self.epsilon = float(self.config.get("layer_norm_eps", 1e-12))
        self._path = folder / "model.safetensors"
        with self._path.open("rb") as file:
            index = json.loads(file.read(int.from_bytes(file.read(8), "little")))
            self._start = file.tell()
        # The first BERTs called a norm's weight and bias gamma and beta.
        self._index = {
            name.replace(".gamma", ".weight").replace(".beta", ".bias"): entry
            for name, entry in index.items()
        }

    def __contains__(self, name: str) -> bool:
        return name in self._index

    def __getitem__(self, name: str) -> Array:
        entry = self._index[name]
        if entry["dtype"] != "F32":
            raise WinnowError(f"{self._path}: its weights must be float32, not {entry['dtype']}")
        offset = self._start + entry["data_offsets"][0]
        return np.asarray(np.memmap(self._path, "<f4", "r", offset, tuple(entry["shape"])))

    def of_layer(self, name: str) -> tuple[Array, Array]:
        return self[f"{name}.weight"], self[f"{name}.bias"]

    def embeddings(self, kind: str) -> Array:
        return self[f"{self.names.body}.embeddings.{kind}_embeddings.weight"]


@contextmanager
def converted(weights: Weights, checksum: str) -> Iterator[Path]:
    """The encoder's folder. It is kept in the cache, if that can be written."""
    kept = cache_folder() / "encoders" / checksum[:32]
    if not (kept / "model.bin").is_file():
        with suppress(OSError):
            kept.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=kept.parent) as scratch:
                _convert(weights, draft := Path(scratch, "encoder"))
                shutil.rmtree(kept, ignore_errors=True)
                os.rename(draft, kept)
    if (kept / "model.bin").is_file():
        yield kept
        return
    with tempfile.TemporaryDirectory() as scratch:
        _convert(weights, draft := Path(scratch, "encoder"))
        yield draft


def _specs() -> Any:
    """They import torch if they can, whose OpenMP library may clash with CTranslate2's own."""
    if "torch" in sys.modules:
        return import_module("ctranslate2.specs")
    sys.modules["torch"] = None  # type: ignore[assignment]  # so importing it fails
    try:
        return import_module("ctranslate2.specs")
    finally:
        del sys.modules["torch"]


def _convert(weights: Weights, folder: Path) -> None:
    specs = _specs()
    config, names = weights.config, weights.names
    encoder = specs.TransformerEncoderSpec(
        config.get("num_hidden_layers") or config["n_layers"],
        config.get("num_attention_heads") or config["n_heads"],
        pre_norm=False,
        activation=specs.Activation.GELU,
        layernorm_embedding=True,
    )
    encoder.scale_embeddings = False
    _set_rounded(encoder.embeddings[0], weights.embeddings("word"))
    positions = weights.embeddings("position")[names.first_position :]
    if f"{names.body}.embeddings.token_type_embeddings.weight" in weights:
        positions = positions + weights.embeddings("token_type")[0]  # every token has the first
    encoder.position_encodings.encodings = np.array(positions)
    _set_norm(encoder.layernorm_embedding, weights.of_layer(f"{names.body}.embeddings.LayerNorm"))
    for number, layer in enumerate(encoder.layer):
        query, key, value, output, first_norm, widening, narrowing, second_norm = (
            weights.of_layer(f"{names.body}.{names.layer}.{number}.{part}") for part in names.parts
        )
        matrix, bias = (np.concatenate(parts) for parts in zip(query, key, value, strict=True))
        _set_rounded(layer.self_attention.linear[0], matrix, bias)
        _set_rounded(layer.self_attention.linear[1], *output)
        _set_norm(layer.self_attention.layer_norm, first_norm)
        _set_rounded(layer.ffn.linear_0, *widening)
        _set_rounded(layer.ffn.linear_1, *narrowing)
        _set_norm(layer.ffn.layer_norm, second_norm)

    model = specs.TransformerEncoderModelSpec(encoder)
    model.config.layer_norm_epsilon = weights.epsilon
    model.register_vocabulary([str(number) for number in range(config["vocab_size"])])
    model.config.unk_token = model.config.bos_token = model.config.eos_token = "0"
    model.validate()
    folder.mkdir()
    model.save(str(folder))


def _set_rounded(spec: Any, matrix: Array, bias: Array | None = None) -> None:
    """To bytes, with a scale for each row."""
    blocks = [matrix[start : start + _ROWS] for start in range(0, len(matrix), _ROWS)]
    scales = [127 / np.abs(block).max(axis=1).clip(min=1e-8) for block in blocks]
    rounded = [
        np.rint(x * scale[:, None]).astype(np.int8) for x, scale in zip(blocks, scales, strict=True)
    ]
    spec.weight, spec.weight_scale = np.concatenate(rounded), np.concatenate(scales)
    if bias is not None:
        spec.bias = np.array(bias)


def _set_norm(spec: Any, weights: tuple[Array, Array]) -> None:
    spec.gamma, spec.beta = map(np.array, weights)
