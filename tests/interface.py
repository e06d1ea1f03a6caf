"""Today's public interface as plain data, to hold against what each release pinned.

`python -m tests.interface tests/released/interface_N.json` pins a new release.
"""

import contextlib
import inspect
import io
import json
import sys
import tempfile
import threading
import warnings
from pathlib import Path
from urllib.request import ProxyHandler, Request, build_opener

import typer

import causalrisk as cr
from causalrisk.cli import main
from causalrisk.cli.app import build
from causalrisk.web.folder import Folder
from causalrisk.web.routes import make_app
from causalrisk.web.server import Server
from tests.support import RELEASED, copy_released_case

COMMANDS = [
    "assess model.yaml --years 20000 --levels 90%",
    "assess payments.yaml --given audit=many",
    "stress payments.yaml",
    "stress payments.yaml --do supplier=failing",
    "reverse payments.yaml --tail 1%",
    "reverse payments.yaml --target controls=weak",
    "limits payments.yaml",
    "check payments.yaml",
    "verify payments.yaml --years 20000",
    "sensitivity payments.yaml",
    "sensitivity payments.yaml --target controls",
    "mitigate payments.yaml --budget 3",
    "allocate payments.yaml",
    "aggregate payments.yaml --copula gaussian --years 20000",
    "monitor payments.yaml payments_readings.csv",
    "losses payments_losses.csv",
    "fit payments_losses.csv --threshold 5000 --severity lognormal --bootstrap 0",
    "fit payments_losses.csv --threshold 5000 --tail-from 50000 --bootstrap 0",
    "combine sources.yaml",
    "capital payments_capital.yaml --model payments.yaml",
    "emerging trading_events.csv",
    "simulate payments.yaml --years 200 -o years.csv --force",
    "learn payments.yaml years.csv",
    "map analyse payments.map",
    "map merge payments.map",
    "map draft payments.map -o draft.yaml --force",
    "map draft payments.map --update draft.yaml",
    "elicit ask draft.yaml",
    "elicit tune model_2.yaml",
    "check model_2.yaml",
    "assess model_2.yaml --target outage --precision 20%",
    "stress model_2.yaml --target outage",
    "sensitivity payments.yaml --numbers",
    "reverse payments.yaml --appetite board",
    "learn payments.yaml years.csv --suggest-links",
    "assess model_3.yaml --horizon 2",
    "stress model_3.yaml --horizon 2",
    "reverse model_3.yaml --horizon 2 --target total@2",
    "allocate model_3.yaml --horizon 2",
    "map draft payments.map --loops",
    "learn payments.yaml years.csv -o learnt.yaml",
    "compare payments.yaml learnt.yaml",
    "backtest payments.yaml payments_losses.csv --threshold 5000 --divide-by 1e6",
]
"""They run in this order, in the released worked case, with the other released files beside it."""


def lay_out_case(folder):
    copy_released_case(folder)
    for name in ("model.yaml", "model_2.yaml", "model_3.yaml", "sources.yaml", "unit.json"):
        (folder / name).write_bytes((RELEASED / name).read_bytes())


def flags(command=None, name="causalrisk"):
    """For each command: its positional arguments in order, its options, and which of them are required."""
    command = command or typer.main.get_command(build())
    options = [p for p in command.params if p.param_type_name == "option"]
    found = {
        name: {
            "arguments": [p.name for p in command.params if p.param_type_name == "argument"],
            "options": sorted(flag for p in options for flag in (*p.opts, *p.secondary_opts)),
            "required": sorted(p.name for p in command.params if p.required),
        }
    }
    for word, below in getattr(command, "commands", {}).items():
        found |= flags(below, f"{name} {word}")
    return found


def signatures():
    """For each public function and class: the arguments that go by position, by name, and that are required."""
    found = {}
    for name in cr.__all__:
        value = getattr(cr, name)
        if callable(value) and not (inspect.isclass(value) and issubclass(value, BaseException)):
            parameters = inspect.signature(value).parameters.values()
            named = [p for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
            found[name] = {
                "arguments": [p.name for p in named if p.kind is p.POSITIONAL_OR_KEYWORD],
                "options": sorted(p.name for p in named),
                "required": sorted(p.name for p in named if p.default is p.empty),
            }
    return found


def key_paths(value, path=""):
    if isinstance(value, dict):
        return {found for key, item in value.items() for found in (f"{path}/{key}", *key_paths(item, f"{path}/{key}"))}
    return {found for item in value for found in key_paths(item, f"{path}/*")} if isinstance(value, list) else set()


def json_keys(command, folder):
    with contextlib.chdir(folder), contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main([*command.split(), "--json"])
    return sorted(key_paths(json.loads(out.getvalue())))


def route_fields(folder):
    """For each route, the fields that its request may have, and those that it must."""
    schema = make_app(Folder(folder / "payments.yaml", None, False), cr.Settings()).openapi()
    found = {}
    for path, methods in schema["paths"].items():
        for method in methods.values():
            body = method.get("requestBody", {}).get("content", {}).get("application/json", {}).get("schema", {})
            fields = schema["components"]["schemas"].get(body.get("$ref", "").rpartition("/")[2], {})
            options, required = sorted(fields.get("properties", ())), sorted(fields.get("required", ()))
            found[path] = {"arguments": [], "options": options, "required": required}
    return found


def route_keys(folder):
    """The keys that each route answers with, asked as the released page asked."""
    server, found = Server(folder / "payments.yaml", folder / "payments.map"), {}
    thread = threading.Thread(target=server.run, daemon=True)

    def post(route, **body):
        request = Request(
            f"{server.address}api/{route}", json.dumps(body).encode(), {"Content-Type": "application/json"}
        )
        with build_opener(ProxyHandler({})).open(request, timeout=120) as response:
            answer = json.load(response)
        assert "faults" not in answer, answer
        found[route] = sorted(key_paths(answer))
        return answer

    with warnings.catch_warnings():
        thread.start()
        try:
            state = post("state", text="")
            model, links = state["model"], state["map"]
            post("network", given=[["audit", "many"]], do=[["supplier", "failing"]], target="total", level=0.99)
            for route, options in [("compare", {}), ("limits", {}), ("reverse", {"tail": "1%"})]:
                post(route, options=options)
            post("tornado", options={"measure": "mean", "imposed": True})
            post("actions", options={"budget": "3"})
            post("map", text=links["text"])
            post("try", text=model["text"])
            version = post("save/model", text=model["text"] + "\n", version=model["version"])["version"]
            post("save/scenario", given=[["audit", "many"]], options={"name": "pinned", "version": version})
            post("save/map", text=links["text"] + "\n", version=links["version"])
            post("draft", text=links["text"], size=8)
        finally:
            server.stop()
            thread.join()
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        lay_out_case(Path(scratch))
        # What stands under `model` is a model file, which has its own promise.
        keys = {c: [key for key in json_keys(c, Path(scratch)) if not key.startswith("/model/")] for c in COMMANDS}
        requests = route_fields(Path(scratch))
        pinned = {"flags": flags(), "signatures": signatures(), "json": keys, "routes": route_keys(Path(scratch))}
    with Path(sys.argv[1]).open("x", encoding="utf-8") as file:
        print(json.dumps(pinned | {"requests": requests}, indent=1), file=file)
