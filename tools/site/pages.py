"""Runs the examples of the manual's pages, for the tests and for `make figures`.

The blocks of a page run in order, in one folder. A `yaml` block is saved under the name in its
first line. A `text` block that follows Python is what that must print, and a `console` block is a
command with the start of what it prints.

Commands that install something or need a cluster meet the stand-ins of `stand-ins.sh`.
"""

import io
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path
from typing import Any
from unittest.mock import patch

import scalarforce

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# The functions whose cost a tolerance sets.
COMPUTING = ("compute", "periastron_advance", "isco_shift")


def blocks(page: Path) -> list[tuple[str, str]]:
    """The language and the text of each fenced block."""
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def figures(page: Path) -> set[str]:
    return set(re.findall(r"\]\((?:docs/)?figures/(.*?)\)", page.read_text()))


def run(page: Path, folder: Path, program: Path, tolerance: float | None = None) -> None:
    """Raises if an example fails. A `tolerance` replaces that of the examples, to save time.

    Those whose output the page shows still run as they are written.
    """
    for script in (ROOT / "jobscripts").iterdir():
        shutil.copy(script, folder)
    (folder / "inputs").symlink_to(ROOT / "inputs")
    names: dict[str, Any] = {}
    found = blocks(page)
    for (language, code), (following, shown) in zip(found, [*found[1:], ("", "")], strict=False):
        if language == "yaml":
            name = re.match(r"# (\S+\.yaml)\n", code)
            assert name, f"an input of {page.name} does not begin with its name"
            (folder / name[1]).write_text(code)
            _shell(f"scalarforce plan {name[1]}", folder, program, None)
        elif language == "sh":
            _shell(code, folder, program, tolerance)
        elif language == "console":
            command, _, expected = code.removeprefix("$ ").partition("\n")
            printed = _shell(f"{command} || true", folder, program, None)
            assert printed.startswith(expected), printed
        elif language == "python":
            is_shown = following == "text"
            with _python_in(folder, None if is_shown else tolerance) as output:
                exec(code, names)  # noqa: S102
            assert not is_shown or output.getvalue() == shown, output.getvalue()
        else:
            # Cargo's documentation tests run the Rust, and `pycon` is from the docstrings.
            assert language in ("text", "rust", "pycon"), f"nothing runs {language} in {page.name}"


def _shell(code: str, folder: Path, program: Path, tolerance: float | None) -> str:
    environment = os.environ | {
        "BASH_ENV": str(Path(__file__).with_name("stand-ins.sh")),
        "CHECKOUT": str(ROOT),
        "PROGRAM": str(program.resolve()),
        "PYTHON": sys.executable,
        "TOLERANCE": str(tolerance or ""),
    }
    done = subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", code],
        cwd=folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    assert done.returncode == 0, code + done.stdout
    return done.stdout


@contextmanager
def _python_in(folder: Path, tolerance: float | None) -> Iterator[io.StringIO]:
    def loosened(function: Callable[..., Any]) -> Callable[..., Any]:
        return lambda *given, **keys: function(*given, **keys | {"tolerance": tolerance})

    with ExitStack() as stack:
        stack.callback(os.chdir, Path.cwd())
        os.chdir(folder)
        for name in COMPUTING if tolerance else ():
            stack.enter_context(
                patch.object(scalarforce, name, loosened(getattr(scalarforce, name)))
            )
        yield stack.enter_context(redirect_stdout(io.StringIO()))
