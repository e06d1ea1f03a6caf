import pytest

import causalrisk as cr
from causalrisk.formats.files import write_file


@pytest.mark.parametrize("force", [False, True])
def test_a_read_only_file_is_never_replaced(tmp_path, force):
    (path := tmp_path / "signed.yaml").write_text("approved")
    path.chmod(0o444)
    with pytest.raises(cr.InputError, match="read-only"):
        write_file(path, "changed", force)
    assert [item.read_text() for item in tmp_path.iterdir()] == ["approved"]
