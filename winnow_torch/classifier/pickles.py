"""Classifiers that earlier releases pickled, whose clouds were laid out in another way."""

from typing import Any

from winnow_torch.classifier import file


def migrated(state: dict[str, Any]) -> dict[str, Any]:
    """A pickled classifier's attributes, as today's code has them."""
    state = {"balanced": False, "class_weight": None, "fused": False, "_weighed": 0} | state
    if "clouds_" not in state or "settings" not in vars(state["clouds_"]):
        return state
    settings, buffers = (vars(state["clouds_"])[name] for name in ("settings", "_buffers"))
    arrays = {name: tensor.cpu().numpy() for name, tensor in buffers.items()}
    is_balanced = settings.link_all
    arrays["weights"] = arrays["table"][:, : arrays["mistakes"].size * (1 + is_balanced)]
    if rows := state.get("_rows"):
        arrays |= {name: arrays[name][1 : rows.count] for name in ("weights", "linked")}
        arrays["features"] = rows.features()
    else:
        arrays = file.only_linked(arrays)
    width, device = state["n_features_in_"] + 1, buffers["table"].device
    clouds, rows = file.clouds_from(arrays, settings, is_balanced, width, device)
    return state | {"clouds_": clouds, "_rows": rows}
