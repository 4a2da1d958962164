"""Draws the figures of the manual: orbits, a waveform, and those of its own Python examples.

Usage: figures.py FOLDER. With QUICK=1 the orbits and the waveform are coarse.
"""

import os
import re
import shutil
import sys
import tempfile
from pathlib import Path

import scalarforce

ROOT = Path(__file__).resolve().parents[2]
FOLDER = Path(sys.argv[1]).resolve()
TOLERANCE = 1e-2 if os.environ.get("QUICK") == "1" else 1e-4

FOLDER.mkdir(parents=True, exist_ok=True)
for kind, orbit in [("plunge", {"v_inf": 0.5, "b": 6}), ("scattering", {"v_inf": 0.2, "b": 21})]:
    figure = scalarforce.compute(orbit=orbit, tolerance=TOLERANCE).plot("force")
    figure.savefig(FOLDER / f"{kind}-force.png")

whirl = scalarforce.compute(
    field="gravitational",
    orbit={"p": 7.8001, "e": 0.9},
    samples={"t": {"from": -500, "to": 500, "step": 2}},
    tolerance=TOLERANCE,
)
whirl.plot("strain").savefig(FOLDER / "zoom-whirl-strain.png")

for page in (ROOT / "README.md", ROOT / "docs/tutorial.md"):
    text = page.read_text()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        exec("".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), {})  # noqa: S102
        for path in Path().glob("*.png"):
            name = f"{page.stem.lower()}-{path.name}"
            if f"figures/{name}" in text:
                shutil.copy(path, FOLDER / name)
        os.chdir(ROOT)
