import mimetypes
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from types import SimpleNamespace
from urllib.request import ProxyHandler, build_opener

import pytest

from tests.web.test_own_text import post


@pytest.mark.parametrize(
    ("name", "kind"), [("", "text/html"), ("main.js", "text/javascript"), ("style.css", "text/css")]
)
def test_types_do_not_depend_on_the_machine(server, monkeypatch, name, kind):
    mimetypes.init()
    for ending in (".html", ".js", ".css"):
        monkeypatch.setitem(mimetypes.types_map, ending, "text/plain")
    assert mimetypes.guess_type("main.js")[0] == "text/plain"
    with build_opener(ProxyHandler({})).open(server.address + name, timeout=30) as response:
        assert response.headers.get_content_type() == kind


ENDLESS = """
import itertools, sys
import causalrisk as cr
from causalrisk.cli import main
from causalrisk.parallel import run_all

def in_one_piece(*_, **__):
    print("asked", flush=True)
    for _ in itertools.count():
        pass

def on_workers(*_, **__):
    for done in run_all(abs, range(10**9), cr.Settings(workers=2), "Working"):
        if not done:
            print("asked", flush=True)

cr.stress = globals()[sys.argv[1]]
main(["serve", "--no-browser"])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
@pytest.mark.parametrize("work", ["in_one_piece", "on_workers"])
def test_ctrl_c_ends_a_question_that_never_would(work):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", ENDLESS, work], start_new_session=True, **pipes) as process:

        def ask(address):
            with suppress(OSError):
                post(SimpleNamespace(address=address), "compare")

        try:
            threading.Thread(target=ask, args=[process.stdout.readline().strip()], daemon=True).start()
            assert process.stdout.readline() == "asked\n"
            process.send_signal(signal.SIGINT)
            said = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert process.returncode == 0
    assert "Traceback" not in said
