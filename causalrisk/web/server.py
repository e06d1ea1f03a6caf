"""Running the page on this machine's loopback address."""

import secrets
import socket
import warnings
from dataclasses import replace
from pathlib import Path

import uvicorn

from causalrisk.engine import DEFAULT, Settings, for_variants
from causalrisk.errors import CausalRiskWarning, InputError
from causalrisk.flags import naming_flags
from causalrisk.web.guard import Guard
from causalrisk.web.routes import make_app
from causalrisk.web.workshop import Workshop

_MOST_YEARS = 200_000
"""A room will not wait for a long simulation. The page shows the error."""


class Server:
    """It listens as soon as it is made, and answers once it is run."""

    def __init__(
        self,
        model: Path | None,
        cognitive_map: Path | None,
        port: int = 0,
        settings: Settings = DEFAULT,
        skip_unsupported: bool = False,
    ) -> None:
        brisk = replace(for_variants(settings), max_years=settings.max_years or _MOST_YEARS)
        app, token = make_app(Workshop(model, cognitive_map, skip_unsupported), brisk), secrets.token_urlsafe(18)
        try:
            self._socket = socket.create_server(("127.0.0.1", port))
        except OSError:
            raise InputError(
                f"port {port} is in use or not allowed. Choose another with --port, or leave it out."
            ) from None
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        port = self._socket.getsockname()[1]
        self.address = f"http://127.0.0.1:{port}/{token}/"
        config = uvicorn.Config(
            Guard(app, token, port),
            log_level="warning",
            lifespan="off",
            ws="none",
            interface="asgi3",
            timeout_graceful_shutdown=2,
        )
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        warnings.simplefilter("ignore", CausalRiskWarning)  # the page shows them
        with self._socket, naming_flags():
            self._server.run([self._socket])

    def stop(self) -> None:
        self._server.should_exit = True
