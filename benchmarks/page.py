"""The workshop page, from the request to the answer: a click on each driver, and edits with their new capital."""

import json
import statistics
import threading
import urllib.request
from contextlib import contextmanager

import causalrisk as cr
from benchmarks.measure import MODELS, ROOT, alone, cost, timed


@contextmanager
def serving(path):
    from causalrisk.web.server import Server

    server = Server(path, None)
    (thread := threading.Thread(target=server.run)).start()
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def post(route, body):
        data, headers = json.dumps(body).encode(), {"Content-Type": "application/json"}
        with direct.open(urllib.request.Request(f"{server.address}api/{route}", data, headers)) as response:
            answer = json.load(response)
        assert "faults" not in answer, answer
        return answer

    try:
        yield post
    finally:
        server.stop()
        thread.join()


def clicks(path):
    with serving(path) as post:
        post("network", {})
        findings = [[name, driver.states[0]] for name, driver in cr.load(path).drivers.items()]
        times = [timed(post, "network", {"given": [finding]})[0] for finding in findings]
    return statistics.median(times), max(times)


def edits(path):
    """About a dozen numbers from all through the file, each edit on top of the last."""
    model, numbers = {"text": path.read_text()}, list(cr.load(path).numbers().items())
    with serving(path) as post:

        def edit(number, value):
            model["text"] = post("edit/numbers", {"model": model, "values": {number: 0.9 * value}})["texts"]["model"]
            post("capital", {"model": model})

        post("capital", {"model": model})
        fractions = [(number, value) for number, value in numbers if 0 < value < 1]
        times = [timed(edit, *number)[0] for number in fractions[:: len(fractions) // 12]]
    return statistics.median(times), max(times)


def run():
    for measure, path, target in (
        (clicks, ROOT / "networks" / "staff_and_power.yaml", 0.1),
        (clicks, MODELS / "bank.yaml", 0.5),
        (edits, MODELS.parent / "workshop" / "first.yaml", 0.1),
        (edits, MODELS / "bank.yaml", 0.3),
    ):
        (usual, slowest), memory = alone(measure, path)
        name = f"{measure.__name__} on {path.name}"
        yield name, cost(usual, memory), "-", f"slowest {cost(slowest)}", cost(target), usual <= target
