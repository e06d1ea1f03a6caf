"""The page's requests. Each area has a router, whose routes read their arguments and call one function."""

from fastapi import FastAPI, Request
from fastapi.responses import JSONResponse

from causalrisk.engine import Settings
from causalrisk.errors import CausalRiskError, InputError
from causalrisk.web import analysis, cases, changes, data, edits, forms, network, questions, shell, years
from causalrisk.web import map as cognitive_map
from causalrisk.web.assets import Assets
from causalrisk.web.desk import Desk
from causalrisk.web.folder import Folder
from causalrisk.web.workshop import UnknownVersion


async def _refused(_: Request, error: Exception) -> JSONResponse:
    """A refusal is an ordinary answer here: the page explains it, and a browser would log a failing status."""
    faults = {"faults": error.faults if isinstance(error, InputError) else [str(error)]}
    return JSONResponse(faults | {"needsText": True} if isinstance(error, UnknownVersion) else faults)


def make_app(folder: Folder, settings: Settings) -> FastAPI:
    app = FastAPI(openapi_url=None, exception_handlers={CausalRiskError: _refused})
    app.state.desk = Desk(folder, settings)
    for area in (shell, cases, edits, cognitive_map, network, forms, questions, data, analysis, years, changes):
        app.include_router(area.router)
    app.mount("/", Assets())
    return app
