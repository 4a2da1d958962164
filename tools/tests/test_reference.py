"""The Python reference is that of the docstrings, and lacks no public name."""

import runpy

from conftest import ROOT

import scalarforce
from scalarforce import inspiral_plots, plots, survey_plots

PAGE = (ROOT / "docs/python-reference.md").read_text()


def test_the_page_is_current():
    written = runpy.run_path(str(ROOT / "tools/site/reference.py"))["page"]()
    assert written == PAGE, "run `make reference`"


def test_every_public_name_is_there_with_a_description():
    names = [name for name in dir(scalarforce) if not name.startswith("_")]
    items = {name: item for name in names if callable(item := getattr(scalarforce, name))}
    assert "strain" in items
    for name, item in items.items():
        assert f"### {name}\n" in PAGE
        assert item.__doc__
        for member in vars(item) if isinstance(item, type) else []:
            assert member.startswith("_") or f"`{member}`" in PAGE or f"{name}.{member}" in PAGE
    for module in (plots, survey_plots, inspiral_plots):
        for name in module.__all__:
            assert f"{module.__name__.rpartition('.')[2]}.{name}(" in PAGE
    assert "** \n" not in PAGE
