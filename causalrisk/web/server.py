"""Running the page on this machine's loopback address."""

import gc
import multiprocessing
import os
import secrets
import socket
import threading
import warnings
from dataclasses import replace
from pathlib import Path
from types import FrameType

import uvicorn

from causalrisk.engine import DEFAULT, Settings, for_variants
from causalrisk.errors import CausalRiskError, CausalRiskWarning, InputError
from causalrisk.flags import naming_flags
from causalrisk.parallel import progress
from causalrisk.web.folder import Folder
from causalrisk.web.guard import Guard
from causalrisk.web.routes import make_app

_MOST_YEARS = 200_000
"""A room will not wait for a long simulation. The page shows the error."""
_PATIENCE = 1.5
"""Seconds that Ctrl-C leaves a question to end by itself. Under uvicorn's own limit, which would log a traceback."""


class _Uvicorn(uvicorn.Server):
    """A thread cannot be interrupted, so on Ctrl-C a question that runs on is ended with the whole process."""

    def __init__(self, config: uvicorn.Config, folder: Folder) -> None:
        super().__init__(config)
        self.deadline = threading.Timer(_PATIENCE, _abandon, [folder])
        self.deadline.daemon = True

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        if not self.should_exit:
            super().handle_exit(sig, frame)
            self.deadline.start()


def _abandon(folder: Folder) -> None:
    folder.lock.acquire(timeout=_PATIENCE)  # a save that is under way finishes
    for worker in multiprocessing.active_children():
        worker.terminate()
    os._exit(0)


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
        self.folder = folder = Folder(model, cognitive_map, skip_unsupported)
        app, token = make_app(folder, brisk), secrets.token_urlsafe(18)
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
            timeout_graceful_shutdown=4,
        )
        self._server = _Uvicorn(config, folder)

    def run(self) -> None:
        warnings.simplefilter("ignore", CausalRiskWarning)  # the page shows them
        token = progress.set(self._give_up_if_stopping)
        gc.freeze()  # an edit's garbage would set off a search of every loaded library, which takes as long again
        try:
            with self._socket, naming_flags():
                self._server.run([self._socket])
        finally:
            self._server.deadline.cancel()
            progress.reset(token)
            gc.unfreeze()

    def _give_up_if_stopping(self, what: str, done: int, count: int) -> None:
        """Long work reports between its parts, where it can stop and dismiss its workers."""
        if self._server.should_exit and done < count:
            raise CausalRiskError("the server was stopped. Start `causalrisk serve` again.")

    def stop(self) -> None:
        self._server.should_exit = True
