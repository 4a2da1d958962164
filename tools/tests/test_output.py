import fcntl
import multiprocessing
import operator
import pickle
import shutil
import subprocess

import h5py
import numpy as np
import pytest
from conftest import FIXTURES, ROOT

import scalarforce
from scalarforce import ScalarforceError, load
from scalarforce.program import RunError


def edited(source, folder, **attrs):
    path = shutil.copy(source, folder / "edited.h5")
    with h5py.File(path, "r+") as file:
        file.attrs.update(attrs)
    return path


def test_every_dataset_has_its_name_and_the_values_that_h5py_reads(output_of):
    with load(output_of("bound")) as output, h5py.File(output_of("bound")) as file:
        paths = []
        file.visit(paths.append)
        datasets = [path for path in paths if isinstance(file[path], h5py.Dataset)]
        assert "error/transient/F_r" in datasets
        for path in datasets:
            dotted = output
            for name in path.split("/"):
                dotted = getattr(dotted, name)
            np.testing.assert_array_equal(dotted, file[path])
            np.testing.assert_array_equal(output[path], file[path])


def test_attributes_are_plain_values_and_groups_list_their_contents(output_of, reference):
    output = load(output_of("bound"))
    assert output.tolerance_met is True
    assert output["trajectory/kind"] == "bound"
    assert output.trajectory.radial_period == pytest.approx(reference("geodesics")[0][4])
    assert "F_r (48,)" in repr(output.force)
    assert dict(output.error.transient).keys() == {"Phi", "F_t", "F_r", "F_phi"}
    assert {"force", "status"} < set(output.keys())
    assert "F_r" in dir(output.force)
    assert "trajectory/p" in output
    assert "trajectory/deflection" not in output


def test_the_version_is_the_programs(program):
    said = subprocess.run([program, "--version"], capture_output=True, text=True, check=True)
    assert said.stdout.split() == ["scalarforce", scalarforce.__version__]


def test_what_is_loaded_passes_to_and_from_other_processes(output_of):
    cases = [
        (load, output_of("circular"), operator.attrgetter("force.F_r")),
        (scalarforce.load_survey, FIXTURES / "survey-format-1.h5", operator.attrgetter("orbits.p")),
        (scalarforce.load_table, None, operator.methodcaller("__call__", 8, 0.3, 1)),
        (scalarforce.load_inspiral, FIXTURES / "inspiral-format-1.h5", operator.attrgetter("p")),
    ]
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        for loader, path, read in cases:
            returned = pool.apply_async(loader, [path]).get(100)
            sent = pool.apply_async(read, [returned]).get(100)
            np.testing.assert_array_equal(sent, read(loader(path)))
    assert str(pickle.loads(pickle.dumps(RunError(["a"], 75)))) == "`a` ended with status 75"


def test_a_pickled_group_finds_its_file_from_elsewhere_or_says_that_it_is_gone(
    output_of, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    with load(shutil.copy(output_of("circular"), "here.h5")) as output:
        monkeypatch.chdir(ROOT)
        modes = output.modes
    assert pickle.loads(pickle.dumps(modes)).row(2, 2) == 3
    (tmp_path / "here.h5").unlink()
    orphan = pickle.loads(pickle.dumps(modes))
    with pytest.raises(ScalarforceError, match="no file"):
        orphan.row(2, 2)


def test_an_open_output_holds_no_lock_and_needs_none(output_of, tmp_path):
    path = shutil.copy(output_of("circular"), tmp_path)
    with open(path) as writer:
        with load(path):
            fcntl.flock(writer, fcntl.LOCK_EX | fcntl.LOCK_NB)
        assert load(path).status == "complete"


def test_a_mode_is_found_by_its_l_and_m(output_of):
    modes = load(output_of("bound")).modes
    assert [modes.row(*mode) for mode in [(0, 0), (1, 1), (2, 0), (2, 2)]] == [0, 1, 2, 3]
    with pytest.raises(ScalarforceError, match=r"no mode \(2, 1\)"):
        modes.row(2, 1)
    with pytest.raises(ScalarforceError, match=r"\^m for psi, .*\^l for the strain"):
        modes.row(2, -2)


def test_a_wrong_name_is_answered_with_the_right_ones(output_of):
    output = load(output_of("bound"))
    with pytest.raises(ScalarforceError, match="no /force/Fr; /force holds .*F_r"):
        output["force/Fr"]
    assert not hasattr(output, "forces")


def test_arrays_outlive_the_file_and_a_closed_file_says_so(output_of):
    with load(output_of("bound")) as output:
        r = output.trajectory.r
    assert r.max() <= 14.4
    with pytest.raises(ScalarforceError, match="closed"):
        output["force"]


@pytest.mark.parametrize(
    ("attrs", "cause"),
    [
        ({"format_version": 99}, "format version 99"),
        ({"program": "other"}, "not an output of scalarforce"),
        ({"command": "survey"}, "scalarforce survey"),
    ],
)
def test_a_file_of_another_kind_is_refused(output_of, tmp_path, attrs, cause):
    with pytest.raises(ScalarforceError, match=cause):
        load(edited(output_of("circular"), tmp_path, **attrs))


def test_a_missing_or_truncated_file_is_refused(output_of, tmp_path):
    with pytest.raises(ScalarforceError, match="no file"):
        load(tmp_path / "cut.h5")
    (tmp_path / "cut.h5").write_bytes(output_of("circular").read_bytes()[:5000])
    with pytest.raises(ScalarforceError, match="cannot be read as HDF5"):
        load(tmp_path / "cut.h5")


def test_an_unfinished_run_warns_and_has_no_force(output_of, tmp_path):
    with pytest.warns(UserWarning, match="unfinished"):
        output = load(edited(output_of("circular"), tmp_path, status="incomplete"))
    with pytest.raises(ScalarforceError, match="no force yet"):
        output.require_force()


def test_a_missed_tolerance_warns(output_of):
    with pytest.warns(UserWarning, match="missed its tolerance"):
        load(output_of("circular", "l_max=3"))


@pytest.mark.filterwarnings("ignore:.*(missed its tolerance|is unfinished)")
def test_the_runs_of_format_1_open():
    paths = FIXTURES.glob("*format-1.h5")
    runs = [path for path in paths if h5py.File(path).attrs["command"] == "run"]
    assert runs
    for path in runs:
        output = load(path)
        assert output.force.F_r.shape == output.trajectory.t.shape
