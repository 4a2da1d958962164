"""Fails if the Makefile has a target that .ci/run does not start, by name or through another."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

makefile, script = ((ROOT / name).read_text() for name in ("Makefile", ".ci/run"))
needs: dict[str, list[str]] = {}
for targets, prerequisites in re.findall(r"^(\w[\w ./-]*):(?!=)([^#\n]*)", makefile, re.MULTILINE):
    for target in targets.split():
        needs.setdefault(target, []).extend(prerequisites.split())

waiting = " ".join(re.findall(r"^make ([^#\n]*)", script, re.MULTILINE)).split()
while waiting:
    waiting += needs.pop(waiting.pop(), [])
if needs:
    sys.exit(
        f"error: CI does not start {', '.join(f'`make {target}`' for target in needs)}\n"
        "help: add a line to .ci/run, and a form with QUICK=1 if it takes long"
    )
