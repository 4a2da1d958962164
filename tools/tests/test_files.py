"""How the package writes a file: as the program does."""

import json
import os
import resource
import subprocess

import pytest

import scalarforce
from scalarforce import ScalarforceError, plots, style


@pytest.fixture(scope="module")
def writers():
    result = scalarforce.compute(orbit={"p": 9, "e": 0}, samples={"t": [0]}, modes=[[2, 2]])
    track = scalarforce.compute_inspiral(orbit={"p": 8, "e": 0.3}, epsilon=0.05)
    figure, _ = style.panels()
    return {
        "run.h5": result.save,
        "track.h5": track.save,
        "a.svg": lambda to: plots.save(figure, to),
    }


def test_a_file_keeps_its_permissions_its_owner_and_a_link_to_it(writers, tmp_path):
    owner = (12, 34) if os.getuid() == 0 else (os.getuid(), os.getgid())
    for name, write in writers.items():
        path, link = tmp_path / name, tmp_path / f"link-{name}"
        path.touch()
        path.chmod(0o640)
        os.chown(path, *owner)
        link.symlink_to(name)
        write(link)
        facts = path.stat()
        assert (facts.st_mode & 0o777, facts.st_uid, facts.st_gid) == (0o640, *owner)
        assert facts.st_size > 0
        assert link.is_symlink()
    assert len(os.listdir(tmp_path)) == 2 * len(writers)


def test_a_write_that_fails_leaves_the_old_file(writers, tmp_path):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    for name, write in writers.items():
        (tmp_path / name).write_text("old")
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
        try:
            with pytest.raises(OSError, match=f"{name}: File too large"):
                write(tmp_path / name)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert (tmp_path / name).read_text() == "old"
    assert sorted(os.listdir(tmp_path)) == sorted(writers)
    with pytest.raises(OSError, match="must be a plain file"):
        writers["run.h5"](tmp_path)


def test_a_file_that_a_job_is_writing_is_left_to_it(writers, program, tmp_path):
    source, path = tmp_path / "long.yaml", tmp_path / "long.h5"
    source.write_text(json.dumps({"orbit": {"p": 7.8001, "e": 0.9}, "l_max": 40}))
    with subprocess.Popen(
        ["nice", program, "run", source], stderr=subprocess.PIPE, cwd=tmp_path
    ) as job:
        try:
            assert any(b"evolving" in line for line in job.stderr)
            with pytest.raises(
                ScalarforceError, match=f"another job is writing .*process {job.pid}"
            ):
                writers["run.h5"](path)
            job.terminate()
            assert job.wait(100) == 75
        finally:
            job.kill()
    with pytest.warns(UserWarning, match="unfinished"):
        assert scalarforce.load(path).trajectory.e == 0.9
