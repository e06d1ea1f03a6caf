import json
import os
import re
from dataclasses import dataclass

import pytest

# The test processes already fill the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@dataclass
class Run:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def run(capsys):
    """Run the command line in this process. Progress lines are left out, as they depend on the machine's speed."""
    from causalrisk.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return Run(stopped.value.code or 0, out, re.sub(r"(?m)^[^:\n]+: [\d,]+ of [\d,]+\n", "", err))

    return run
