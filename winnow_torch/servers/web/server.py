"""The HTTP server: who may ask, and how much. No text is logged or kept."""

import asyncio
import ipaddress
import json
import logging
import re
import signal
import socket
import sys
from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from urllib.parse import parse_qsl

from aiohttp import web
from aiohttp.typedefs import Handler

from winnow_torch.errors import WinnowError, require
from winnow_torch.project.pipelines import pipeline_for, settings_of
from winnow_torch.servers.web import protocol
from winnow_torch.servers.web.connection import Connection
from winnow_torch.servers.web.workers import Workers

MAX_REQUEST_BYTES = 1 << 20
TIME_LIMIT = 30  # seconds for a check, with its wait in the queue
# The origins of programs that the user has installed. No web site can have one.
_PROGRAM = re.compile(r"(?:chrome|moz|safari-web|ms-browser)-extension://[\w-]+|app://obsidian\.md")
_PATIENCE = 30  # seconds for a request's body to arrive
_PAGE = {"/": "index.html"}
_PAGE |= {
    f"/{name}": name
    for name in ("page.css", "page.js", "findings.js", "memory.js", "drafts.js", "ignoring.js")
}
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
    "Server": "winnow",
}


def serve(options: Namespace) -> int:
    require(0 <= options.port < 1 << 16, "--port", options.port, "from 0 to 65535")
    pipeline_for(settings_of("-", options))  # so that a bad setting or model stops it now
    family = socket.AF_INET6 if ":" in options.host else socket.AF_INET
    try:
        listener = socket.create_server((options.host, options.port), family=family)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (")[0]
        raise WinnowError(f"cannot listen on {options.host}:{options.port}: {cause}") from error
    with listener:
        asyncio.run(_run(listener, options))
    return 0


async def _run(listener: socket.socket, options: Namespace) -> None:
    """Until Ctrl+C or SIGTERM."""
    loop, workers, busy = asyncio.get_running_loop(), Workers(options), set[object]()
    runner = web.AppRunner(
        make_app(options, workers, busy),
        access_log=None,
        logger=_silent_logger(),
        max_line_size=MAX_REQUEST_BYTES,  # a GET has its text in the address
        keepalive_timeout=_PATIENCE,
        handler_cancellation=True,
        shutdown_timeout=0.2,
    )
    stopped = asyncio.Event()
    with suppress(NotImplementedError):  # Windows has only KeyboardInterrupt
        for number in (signal.SIGINT, signal.SIGTERM):
            loop.add_signal_handler(number, stopped.set)
    await runner.setup()
    try:
        await workers.start()
        handlers = runner.server
        assert handlers
        server = await loop.create_server(lambda: Connection(handlers(), busy), sock=listener)
        host = f"[{options.host}]" if ":" in options.host else options.host
        address = f"http://{host}:{listener.getsockname()[1]}/"
        print(f"winnow: serving {address}", file=sys.stderr, flush=True)
        await stopped.wait()
        server.close()
    finally:
        await runner.cleanup()
        workers.stop()


def make_app(options: Namespace, workers: Workers, busy: set[object]) -> web.Application:
    origins = {origin.rstrip("/").lower() for origin in options.allow_origin}
    names = {"localhost", options.host.lower(), *map(str.lower, options.allow_host)}

    @web.middleware
    async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
        origin, host = request.headers.get("Origin", ""), request.headers.get("Host", "localhost")
        is_named = origin.lower() in origins or "*" in origins
        is_allowed = bool(origin) and (is_named or bool(_PROGRAM.fullmatch(origin)))
        is_own = origin.partition("://")[2].lower() == host.lower()
        is_from_afar = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        if not _is_ours(host, names, options.host):
            response: web.StreamResponse = _error(
                403, f"the Host {host[:100]} is not served; see --allow-host"
            )
        elif not (is_allowed or is_own) and (origin or (is_from_afar and request.path != "/")):
            remedy = f"start winnow serve with --allow-origin {origin[:200] or 'URL'}"
            response = _error(
                403, f"pages of other sites are refused. To let this one in, {remedy}"
            )
        else:
            busy.add(transport := request.transport)
            try:
                response = await _answer(request, handler)
            finally:
                busy.discard(transport)
        response.headers.update(_HEADERS)
        if is_allowed:
            response.headers.update({"Access-Control-Allow-Origin": origin, "Vary": "Origin"})
        return response

    async def check(request: web.Request) -> web.Response:
        parameters = await asyncio.wait_for(_parameters(request), _PATIENCE)
        try:
            status, body = await asyncio.wait_for(workers.answer(parameters), TIME_LIMIT)
        except TimeoutError:
            return _error(
                503, f"no answer within the limit of {TIME_LIMIT} seconds; send less text"
            )
        if status == 500:
            print(f"winnow: a request failed: {body}", file=sys.stderr)
        return _json(body) if status == 200 else _error(status, body)

    async def languages(_: web.Request) -> web.Response:
        return _json(json.dumps(protocol.languages()))

    async def page(request: web.Request) -> web.Response:
        path = Path(__file__).with_name(_PAGE[request.path])
        return web.Response(text=path.read_text("utf-8"), content_type=_TYPES[path.suffix])

    app = web.Application(middlewares=[guard], client_max_size=MAX_REQUEST_BYTES)
    app.add_routes([web.get(path, page) for path in _PAGE])
    for path, handler in (("/v2/check", check), ("/v2/languages", languages)):
        app.add_routes([web.get(path, handler), web.post(path, handler)])
    return app


async def _answer(request: web.Request, handler: Handler) -> web.StreamResponse:
    too_large = _error(413, f"the request is over the limit of {MAX_REQUEST_BYTES:,} bytes")
    if request.method == "OPTIONS":
        asked = request.headers.get("Access-Control-Request-Headers", "")
        allowed = {"Methods": "GET, POST", "Headers": asked, "Private-Network": "true"}
        return web.Response(
            status=204, headers={f"Access-Control-Allow-{k}": v for k, v in allowed.items()}
        )
    if (request.content_length or 0) > MAX_REQUEST_BYTES:
        return too_large
    try:
        return await handler(request)
    except web.HTTPRequestEntityTooLarge:
        return too_large
    except web.HTTPException as error:
        return _error(error.status, f"{error.reason}; this server has /v2/check and /v2/languages")
    except TimeoutError:
        return _error(408, "the request's body did not arrive")
    except WinnowError as error:
        return _error(400, str(error))
    except ConnectionError:
        return _error(400, "the connection was lost")
    except Exception as error:  # only its type is told, since its message might quote the text
        print(f"winnow: a request failed with {type(error).__name__}", file=sys.stderr)
        return _error(500, type(error).__name__)


async def _parameters(request: web.Request) -> dict[str, str]:
    """From the address, and from a form. Some clients send that with no type, or a wrong one."""
    try:
        pairs = parse_qsl(request.rel_url.raw_query_string, True, errors="strict")
        if request.content_type == "multipart/form-data":
            pairs += [(k, v) for k, v in (await request.post()).items() if isinstance(v, str)]
        elif (body := (await request.read()).decode()).lstrip().startswith("{"):
            raise WinnowError("the body must be a form, as in language=en-US&text=..., not JSON")
        else:
            pairs += parse_qsl(body, True, errors="strict")
    except UnicodeError as error:
        raise WinnowError("the parameters are not valid UTF-8") from error
    except (ValueError, AssertionError, web.RequestPayloadError) as error:
        raise WinnowError("the request's body is not a valid form") from error
    return dict(pairs)


def _is_ours(header: str, names: set[str], bound: str) -> bool:
    """Another site's name may have been pointed at this machine, to pass for our own page."""
    name = header[1:].partition("]")[0] if header[:1] == "[" else header.partition(":")[0]
    with suppress(ValueError):
        if ipaddress.ip_address(name).is_loopback or ipaddress.ip_address(bound).is_unspecified:
            return True
    return name.lower() in names


def _json(text: str) -> web.Response:
    """With no charset after its type, which Emacs's client would not accept."""
    return web.Response(body=text.encode(), content_type="application/json")


def _error(status: int, cause: str) -> web.Response:
    return web.Response(
        status=status,
        body=f"Error: {cause}\n".encode(errors="replace"),
        content_type="text/plain",
        charset="utf-8",
    )


def _silent_logger() -> logging.Logger:
    """The library's messages about a malformed request would quote it."""
    logger = logging.getLogger(__name__)
    logger.disabled = True
    return logger
