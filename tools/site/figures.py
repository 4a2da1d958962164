"""Draws the manual's figures, by running the examples that they illustrate.

Usage: figures.py PROGRAM FOLDER [PAGE ...]. With QUICK=1 it runs only the README, coarsely.
The figures of the validation are those that `make paper` has left in out/paper, if it has run.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import light_cone
import pages

from scalarforce import style

QUICK = os.environ.get("QUICK") == "1"


def main(program: Path, target: Path, *chosen: Path) -> None:
    target.mkdir(parents=True, exist_ok=True)
    for page in chosen or (pages.PAGES[:1] if QUICK else pages.PAGES):
        if not pages.figures(page):
            continue
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            pages.run(page, folder, program, 1e-2 if QUICK else None)
            for figure in pages.figures(page):
                for source in (pages.ROOT / "out/paper" / figure, folder / figure):
                    if source.exists():
                        shutil.copy(source, target)
    style.save(light_cone.draw(), target / "light-cone.png")


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
