import subprocess
import sys
from pathlib import Path

import numpy as np
import openmatrix
import pytest

from evaluator import InputError
from evaluator.formats.omx import OmxFile, write_omx


def test_openmatrix_reads_and_validates_what_we_write(tmp_path):
    path, zones = tmp_path / "ours.omx", np.arange(900, 0, -3)
    cells = np.random.default_rng(0).random((300, 300), np.float32)  # the last chunk is short
    write_omx(path, zones, {"time__AM": cells})
    with openmatrix.open_file(str(path)) as file:
        np.testing.assert_array_equal(np.array(file["time__AM"]), cells)
        assert file.mapping("zone_id")[897] == 1
    validator = Path(sys.executable).with_name("omx-validate")
    said = subprocess.run([validator, path], capture_output=True, text=True, check=True).stdout
    assert "Overall :  Pass" in said


def test_we_read_what_openmatrix_writes(tmp_path):
    with openmatrix.open_file(str(tmp_path / "theirs.omx"), "w") as file:
        file["count"] = np.array([[1, 2], [3, 2**24 + 1]])
        file.create_mapping("taz", [20, 10])
        file.create_mapping("district", [1, 1])
    file = OmxFile(tmp_path / "theirs.omx")
    assert file.zones.tolist() == [20, 10]
    assert file.read("count").tolist() == [[1, 2], [3, 2**24 + 1]]


def test_zones_are_one_to_n_without_a_lookup_and_two_lookups_need_a_choice(tmp_path):
    path = tmp_path / "a.omx"
    with openmatrix.open_file(str(path), "w") as file:
        file["a"] = np.ones((2, 2))
    assert OmxFile(path).zones.tolist() == [1, 2]
    with openmatrix.open_file(str(path), "a") as file:
        file.create_mapping("old", [5, 6])
        file.create_mapping("new", [7, 8])
    with pytest.raises(InputError, match="several lookups"):
        OmxFile(path)
    assert OmxFile(path, "new").zones.tolist() == [7, 8]


@pytest.mark.parametrize("zones", [[2**53 + 1, 2**53], ["0601", "north"]])
def test_awkward_ids_come_back(tmp_path, zones):
    write_omx(tmp_path / "a.omx", np.array(zones), {"a": np.eye(2)})
    assert OmxFile(tmp_path / "a.omx").zones.tolist() == zones


def test_another_kind_of_file_is_named(tmp_path):
    (tmp_path / "a.omx").write_text("origin,destination")
    with pytest.raises(InputError, match="a.omx: the file cannot be read as OMX"):
        OmxFile(tmp_path / "a.omx")
