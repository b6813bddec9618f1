"""One run of whichever winnow_torch is on the path, watched for tensor_share.py. It prints JSON.

Its arguments are `time` or `device`, the time at which it was started, and Hydra overrides.
"""

import json
import os
import runpy
import statistics
import sys
import time
from pathlib import Path
from typing import Any
from unittest import mock


def outside_operators(started: float) -> dict[str, float]:
    """Starting Python, imports and the profiler's own work all count as outside."""
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    os.environ |= dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    import torch

    from winnow_torch.app.main import main

    sys.argv.append("device=cpu")
    with torch.autograd.profiler.profile() as profile:
        main()
        whole = time.time() - started
    events: Any = profile.function_events
    inside = sum(event.cpu_time_total for event in events if not event.cpu_parent) / 1e6
    return {"On one core, seconds": whole, "Outside operators, seconds": whole - inside}


def asked_of_a_device() -> dict[str, float]:
    from winnow_torch.app.main import main
    from winnow_torch.learn.clouds import Clouds

    simulation = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "accelerator.py"))
    step, operators, waits = Clouds.step, list[int](), list[int]()

    def counted(*arguments: Any) -> object:
        before = device.operators.total(), device.waits.total()
        result = step(*arguments)
        operators.append(device.operators.total() - before[0])
        waits.append(device.waits.total() - before[1])
        return result

    with simulation["simulated_cuda"]() as device, mock.patch.object(Clouds, "step", counted):
        main()
    return {
        "Operators of a step, median": statistics.median(operators),
        "Operators of a step, most": max(operators),
        "Waits of a step, most": max(waits),
        "Operators of the default run": device.operators.total(),
        "Waits of the default run": device.waits.total(),
    }


if __name__ == "__main__":
    probe, started = sys.argv.pop(1), float(sys.argv.pop(1))
    print(json.dumps(outside_operators(started) if probe == "time" else asked_of_a_device()))
