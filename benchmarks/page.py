"""The workshop page's server: the answer to a click, and the time from an edit to its new capital."""

import json
import statistics
import threading
import urllib.request
from contextlib import contextmanager

import causalrisk as cr
from benchmarks.measure import MODELS, ROOT, alone, cost, timed

EDITS = 9


@contextmanager
def serving(path):
    from causalrisk.web.server import Server

    server = Server(path, None)
    (thread := threading.Thread(target=server.run)).start()
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def post(route, **body):
        data, headers = json.dumps(body).encode(), {"Content-Type": "application/json"}
        with direct.open(urllib.request.Request(f"{server.address}api/{route}", data, headers)) as answer:
            found = json.load(answer)
        assert "faults" not in found, found
        return found

    try:
        yield post
    finally:
        server.stop()
        thread.join()


def clicks(path):
    """Each driver's first state."""
    with serving(path) as post:
        post("network")
        findings = [[name, driver.states[0]] for name, driver in cr.load(path).drivers.items()]
        return [timed(post, "network", given=[finding])[0] for finding in findings]


def edits(path):
    """Numbers from all over the model, each changed in the text that the last edit left."""
    numbers = [(key, x) for key, x in cr.load(path).numbers().items() if ".p." in key or key.endswith(".rate")]
    model = {"text": path.read_text(encoding="utf-8")}
    with serving(path) as post:

        def edit(key, value):
            model["text"] = post("edit/numbers", model=model, values={key: round(0.9 * value, 6)})["texts"]["model"]
            return post("capital", model=model)

        post("capital", model=model)
        return [timed(edit, *numbers[i * len(numbers) // EDITS])[0] for i in range(EDITS)]


def run():
    for work, path, target in (
        (clicks, ROOT / "networks" / "staff_and_power.yaml", 0.1),
        (clicks, MODELS / "bank.yaml", 0.5),
        (edits, MODELS.parent / "workshop" / "first.yaml", 0.1),
        (edits, MODELS / "bank.yaml", 0.3),
    ):
        times, memory = alone(work, path)
        usual, slowest = statistics.median(times), f"slowest {cost(max(times))}"
        yield f"{path.name}, {work.__name__}", cost(usual, memory), "-", slowest, cost(target), usual <= target
