"""Checks run in other processes, so that one can be stopped, and none holds up a smaller one."""

import asyncio
import json
import multiprocessing
import os
import signal
from argparse import Namespace
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from winnow_torch.errors import WinnowError
from winnow_torch.project.config import config_for
from winnow_torch.project.pipelines import settings_of
from winnow_torch.servers.web import protocol
from winnow_torch.text.processes import end_with_parent

_SIZES = (6_000, 100_000)  # characters. Up to each, and above the last, requests have a worker.
_GRACE = 0.5  # seconds that unwanted work may take to end, since a new worker takes about as long

Answer = tuple[int, str]  # an HTTP status, and JSON or the cause of an error


class Workers:
    def __init__(self, options: Namespace) -> None:
        self._workers = [_Worker(options, niceness=5 * n) for n in range(len(_SIZES) + 1)]

    async def start(self) -> None:
        """Only the one for small requests. The others start when they are needed."""
        await self.answer({"language": "auto", "text": "This is a first check."})

    async def answer(self, parameters: Mapping[str, str]) -> Answer:
        size = sum(map(len, parameters.values()))
        return await self._workers[sum(size > most for most in _SIZES)].answer(parameters, size)

    def stop(self) -> None:
        for worker in self._workers:
            worker.stop()


class _Worker:
    """One request at a time, the smallest first."""

    def __init__(self, options: Namespace, niceness: int) -> None:
        self._options, self._niceness = options, niceness
        self._waiting: dict[asyncio.Future[Answer], tuple[int, Mapping[str, str]]] = {}
        self._task: asyncio.Task[None] | None = None
        self._process: Any = None
        self._pipe: Any = None

    async def answer(self, parameters: Mapping[str, str], size: int) -> Answer:
        """Cancelling this stops the work."""
        future: asyncio.Future[Answer] = asyncio.get_running_loop().create_future()
        self._waiting[future] = size, parameters
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._work())
        try:
            return await future
        finally:
            self._waiting.pop(future, None)

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            self._process.join()
        self._process = None

    async def _work(self) -> None:
        while self._waiting:
            future = min(self._waiting, key=lambda waiter: self._waiting[waiter][0])
            _, parameters = self._waiting.pop(future)
            if not (self._process and self._process.is_alive()):
                self._start()
            job = asyncio.ensure_future(asyncio.to_thread(_ask, self._pipe, parameters))
            await asyncio.wait([job, future], return_when=asyncio.FIRST_COMPLETED)
            await asyncio.wait([job], timeout=_GRACE)
            if not job.done():
                self.stop()
            answer = await job
            if not future.done():
                future.set_result(answer)

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        arguments = (theirs, self._options, self._niceness)
        self._process = context.Process(target=_serve, args=arguments, daemon=True)
        self._process.start()
        theirs.close()


def _ask(pipe: Any, parameters: Mapping[str, str]) -> Answer:
    try:
        pipe.send(parameters)
        answer: Answer = pipe.recv()
    except (EOFError, OSError):
        return 500, "the checking process ended, perhaps for lack of memory"
    return answer


def _serve(pipe: Any, options: Namespace, niceness: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server stops its workers
    end_with_parent()
    if hasattr(os, "nice"):
        os.nice(niceness)
    with suppress(EOFError, OSError):
        while True:
            pipe.send(_checked(pipe.recv(), options))


def _checked(parameters: Mapping[str, str], options: Namespace) -> Answer:
    config_for.cache_clear()
    try:
        return 200, json.dumps(protocol.check(parameters, settings_of("-", options)))
    except WinnowError as error:
        return 400, str(error)
    except Exception as error:  # only its type is told, since its message might quote the text
        return 500, type(error).__name__
