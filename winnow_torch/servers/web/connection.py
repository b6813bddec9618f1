"""Telling a client that has gone from one that has only finished sending, as Emacs does."""

import asyncio
import socket
from typing import Any

_POLL = 0.2  # seconds


class Connection(asyncio.Protocol):
    """It stands before aiohttp's protocol, which would hang up on both."""

    def __init__(self, inner: asyncio.Protocol, busy: set[object]) -> None:
        """`busy` are the transports whose requests are being answered."""
        self._inner, self._busy = inner, busy
        self._transport: Any = None
        self._watcher: asyncio.Task[None] | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport
        self._inner.connection_made(transport)

    def data_received(self, data: bytes) -> None:
        self._inner.data_received(data)

    def pause_writing(self) -> None:
        self._inner.pause_writing()

    def resume_writing(self) -> None:
        self._inner.resume_writing()

    def eof_received(self) -> bool:
        self._watcher = asyncio.create_task(self._watch())
        return True  # stay open

    def connection_lost(self, error: Exception | None) -> None:
        if self._watcher:
            self._watcher.cancel()
        self._inner.connection_lost(error)

    async def _watch(self) -> None:
        """Only sending shows which it is. An urgent byte is no part of what a client reads."""
        await asyncio.sleep(_POLL)
        try:
            if self._transport in self._busy:
                with self._transport.get_extra_info("socket").dup() as own:
                    own.send(b" ", socket.MSG_OOB)
                    while self._transport in self._busy:
                        await asyncio.sleep(_POLL)
                        if own.getsockopt(socket.SOL_SOCKET, socket.SO_ERROR):
                            raise ConnectionResetError
        except OSError:
            self._transport.abort()
        else:
            await asyncio.sleep(_POLL)  # for the answer to be handed over
            self._transport.close()
