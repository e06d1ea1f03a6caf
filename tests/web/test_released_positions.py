"""The stored places of a case's boxes open in every later release."""

import shutil

from tests.support import ROOT

RELEASED = ROOT / "tests" / "released"


def test_the_positions_file(open_case, tmp_path):
    shutil.copy(RELEASED / "case.positions", tmp_path)
    page = open_case(RELEASED / "model_3.yaml", RELEASED / "workshop.map")
    page.get_by_role("tab", name="Network").wait_for()
    read = "(area) => import('./shell/store.js').then((store) => Object.fromEntries(store.positions(area)))"
    assert page.evaluate(read, "map") == {"Workload": [120, 40], "Errors": [320, 40]}
    assert page.evaluate(read, "network") == {"control": [40, 60], "errors": [300, 60]}
