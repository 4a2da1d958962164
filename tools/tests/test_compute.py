"""`compute` and `compute_inspiral`, against the program and against the reference tables."""

import json
import pickle
import signal
import subprocess
import sys
import threading
import time
from fractions import Fraction

import h5py
import numpy as np
import pytest

import scalarforce
from scalarforce import ScalarforceError, cli, compute, compute_inspiral, progress

ROUGH = {"orbit": {"p": 7.2, "e": 0.5}, "samples": {"count": 16}, "tolerance": 1e-3}
COARSE = {"method": "characteristic", "points_per_M": 4, "warm_up": 50}
JOBS = {
    "bound": ROUGH,
    "electromagnetic": {**ROUGH, "field": "electromagnetic", "tolerance": 0.1},
    "gravitational": {**ROUGH, "field": "gravitational", "tolerance": 0.1},
    "formulas": {"orbit": {"r": "8 + cos(t/30)", "phi": 0}, "samples": {"t": [0]}, "l_max": 2},
    "captured": {
        "orbit": {"v_inf": 0.2, "b": 10, "r0": 6},
        "epsilon": 0.01,
        "switch_on": 20,
        "samples": {"t": [0, 5, 100]},
        "tolerance": 0.1,
    },
    "circular": {"orbit": {"p": 10, "e": 0}, "samples": {"count": 2}, "tolerance": 1e-4},
    "plunge": {"orbit": {"v_inf": 0.5, "b": 6}, "samples": {"r": [9, 7]}, "tolerance": 1e-2},
    "characteristic": {**ROUGH, "tolerance": None, "l_max": 2, "solver": COARSE},
    "modes": {"orbit": {"p": 9, "e": 0.2}, "samples": {"t": [0, 5]}, "modes": [[2, 2]]},
}
INSPIRAL = {"orbit": {"p": 8, "e": 0.3}, "epsilon": 0.05}
LONG = {
    "compute": {"orbit": {"p": 7.8001, "e": 0.9}, "l_max": 80, "threads": 2},
    "compute_inspiral": {"orbit": {"p": 12, "e": 0.5}, "epsilon": 1e-6},
}
# Who did the work, and how long it took.
TIMES = ("modes@other_seconds", "modes@serial_seconds", "modes@singular_seconds")
OF_THE_LAUNCH = ("modes/rank", "modes/seconds", *TIMES)


@pytest.fixture(scope="module")
def result():
    return compute(**ROUGH)


def command(program, name, keys, path):
    line = [program, name, "-", "-o", path]
    return subprocess.run(line, input=json.dumps(keys), text=True, capture_output=True, check=False)


def contents(path):
    """The type, shape and bits of every dataset and attribute."""
    found = {}

    def note(name, value):
        array = np.asarray(value)
        found[name] = array.dtype, array.shape, None if name in OF_THE_LAUNCH else array.tobytes()

    def visit(name, item):
        if isinstance(item, h5py.Dataset):
            note(name, item[()])
        for key, value in item.attrs.items():
            note(f"{name}@{key}", value)

    with h5py.File(path) as file:
        visit("", file)
        file.visititems(visit)
    return found


def assert_same_files(saved, written):
    ours, theirs = contents(saved), contents(written)
    assert "trajectory/t" in theirs
    assert [name for name in ours | theirs if ours.get(name) != theirs.get(name)] == []


@pytest.mark.filterwarnings("ignore::scalarforce.ToleranceWarning")
@pytest.mark.parametrize("name", JOBS)
def test_a_saved_result_is_the_programs_file_to_the_bit(program, tmp_path, name):
    compute(**JOBS[name], threads=3).save(tmp_path / "saved.h5")
    assert command(program, "run", JOBS[name], tmp_path / "run.h5").returncode == 0
    assert_same_files(tmp_path / "saved.h5", tmp_path / "run.h5")


@pytest.mark.parametrize("keys", [INSPIRAL, {**INSPIRAL, "force": "adiabatic"}])
def test_a_saved_inspiral_is_the_programs_file_to_the_bit(program, tmp_path, keys):
    track = pickle.loads(pickle.dumps(compute_inspiral(**keys)))
    track.save(tmp_path / "saved.h5")
    assert command(program, "inspiral", keys, tmp_path / "run.h5").returncode == 0
    assert_same_files(tmp_path / "saved.h5", tmp_path / "run.h5")
    assert (track.p == scalarforce.load_inspiral(tmp_path / "run.h5").p).all()
    assert "(separatrix)" in repr(track)


def test_the_force_is_within_its_bars_of_the_reference(result, reference):
    table = reference("bound-7.2-0.5")
    for name in ("Phi", "F_t", "F_r", "F_phi"):
        assert (np.abs(result.force[name] - table[name]) < result.error[name]).all()


def test_a_saved_result_is_shown_plotted_and_extended(program, result, tmp_path):
    path = tmp_path / "new folder" / "saved.h5"
    result.save(path)
    shown = subprocess.run([program, "show", path], capture_output=True, text=True, check=True)
    assert "1e-3, met" in shown.stdout
    assert cli.main(["plot", str(path), "force", "-o", str(tmp_path)]) == 0
    assert "extending" in command(program, "run", {**ROUGH, "tolerance": 3e-4}, path).stderr
    with scalarforce.load(path) as extended:
        assert extended.tolerance == 3e-4
        assert "displaced" not in extended


def test_numpy_values_tuples_and_none_are_inputs(result):
    orbit = {"p": np.float64(7.2), "e": Fraction(1, 2), "chi0": np.array(0.0)}
    same = compute(
        orbit=orbit, samples={"count": np.int32(16)}, tolerance=1e-3, l_max=None, threads=np.int8(1)
    )
    assert (same.force.F_r == result.force.F_r).all()
    for times in (np.arange(3, dtype=np.float32), np.arange(3, dtype=np.longdouble), range(3)):
        one = compute(orbit={"p": 9, "e": 0}, samples={"t": times}, modes=((2, np.int64(2)),))
        assert one.trajectory.t.tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("function", "name", "keys"),
    [
        (compute, "run", {"orbit": {"p": 6.9, "e": 0.5}}),
        (compute, "run", {**ROUGH, "tolerence": 1e-3}),
        (compute, "run", {**ROUGH, "tolerance": float("nan")}),
        (compute, "run", {}),
        (compute_inspiral, "inspiral", {**INSPIRAL, "orbit": {"p": 40, "e": 0}}),
    ],
)
def test_a_bad_input_raises_the_programs_message(program, tmp_path, function, name, keys):
    with pytest.raises(ScalarforceError) as raised:
        function(**keys)
    lines = command(program, name, keys, tmp_path / "none.h5").stderr.splitlines()
    assert [line for line in lines if "-->" not in line] == f"error: {raised.value}".splitlines()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"threads": 0}, "whole number"),
        ({"threads": 1.5}, "whole number"),
        ({"tolerance": 1j}, "not a real number"),
        ({"samples": {"t": {1, 2}}}, "not a real number"),
        ({"samples": {"count": 10**5}, "l_max": 200}, "TB of memory, and .* leaves"),
    ],
)
def test_what_only_python_can_ask_is_refused(keys, cause):
    with pytest.raises(ScalarforceError, match=cause):
        compute(**ROUGH | keys)


def test_a_missed_tolerance_and_an_early_end_warn():
    with pytest.warns(scalarforce.ToleranceWarning, match="raise l_max") as warned:
        assert "NOT met" in repr(compute(**JOBS["circular"], l_max=3))
    assert warned[0].filename == __file__
    with pytest.warns(UserWarning, match="left the table"):
        compute_inspiral(orbit={"p": 30, "e": 0.7, "chi0": 2}, epsilon=0.1)


def test_a_result_and_its_groups_pickle_with_their_data(result):
    whole, part = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps([result, result.error]))))
    assert (whole.force.F_r == result.force.F_r).all()
    assert (part.truncation.F_t == result.error.truncation.F_t).all()
    assert repr(whole) == repr(result)
    assert "p = 7.2, e = 0.5" in repr(result)
    assert "-1.245" in repr(result)


def test_results_draw_themselves_and_show_in_a_notebook(result):
    assert result.plot("waveform", chosen=[(2, 2)])._repr_png_().startswith(b"\x89PNG")
    assert len(result.plot().axes) == 4
    assert len(compute_inspiral(**INSPIRAL).plot("orbit", turns=2).axes) == 2
    with pytest.raises(ScalarforceError, match="choose from .*waveform"):
        result.plot("save")


def test_other_threads_run_while_it_computes():
    """If the GIL were held, the main thread could not count until the work was over."""
    worker, turns = threading.Thread(target=compute, kwargs={**ROUGH, "threads": 1}), 0
    interval = sys.getswitchinterval()
    # So that Python's own part of the work never gives way.
    sys.setswitchinterval(100)
    try:
        worker.start()
        while worker.is_alive():
            frame = sys._current_frames().get(worker.ident)
            turns += frame is not None and frame.f_code is compute.__code__
            time.sleep(0.001)
    finally:
        sys.setswitchinterval(interval)
    assert turns > 0


@pytest.mark.parametrize("name", LONG)
def test_long_work_reports_its_progress_and_stops_on_ctrl_c(name):
    code = (
        "import signal, scalarforce; signal.signal(signal.SIGINT, signal.default_int_handler); "
        f"scalarforce.progress.LINE_AFTER = 0.2; scalarforce.{name}(**{LONG[name]})"
    )
    with subprocess.Popen([sys.executable, "-c", code], stderr=subprocess.PIPE, text=True) as child:
        try:
            lines = iter(child.stderr.readline, "")
            assert any("l_max = 80: " in line or "orbits: " in line for line in lines)
            child.send_signal(signal.SIGINT)
            # The whole work takes many minutes.
            assert child.communicate(timeout=30)[1].endswith("KeyboardInterrupt\n")
        finally:
            child.kill()


def test_a_terminal_gets_a_bar_that_is_cleared(monkeypatch, capsys):
    monkeypatch.setattr(progress, "BAR_AFTER", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    for is_shown in (True, False):
        with progress.reporter(is_shown) as report:
            report("modes", 0.5)
    _, bar, blank, rest = capsys.readouterr().err.split("\r")
    assert bar.startswith("[##########..........] modes: 50%")
    assert (blank, rest) == (" " * len(bar), "")
