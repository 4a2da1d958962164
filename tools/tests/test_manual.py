"""The manual's examples run, its links hold, and it stays short and in the field's words.

To keep the suite quick, the examples run at a tolerance of 1e-2 in place of their own, unless the
page shows what they print. `make figures` runs them as they are written.
"""

import ast
import re
import runpy

import pytest
from conftest import ROOT

import scalarforce

pages = runpy.run_path(str(ROOT / "tools/site/pages.py"))
PAGES = pages["PAGES"]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)

# Words that were once this project's own, where the field has others. The verb "share", "wall time"
# and "mirror image" are plain English, and a released name such as `extra_rungs` is one word.
PRIVATE = re.compile(
    r"""\b( rungs? | ladders? | bends? | stations? | parting
        | walls? (?![-\s]time) | mirrors? (?!\simage)
        | (a|the|its|their|each|one|['’]s) \s shares? | shares? \s (of|in) )\b""",
    re.IGNORECASE | re.VERBOSE,
)


@each_page
@pytest.mark.filterwarnings("error::UserWarning")
def test_the_examples_run_and_a_script_draws_each_figure(page, program, tmp_path):
    pages["run"](page, tmp_path, program, 1e-2)
    scripts = [ROOT / "tools/site/figures.py", *(ROOT / "tools/paper").glob("*.py")]
    drawing = "".join(script.read_text() for script in scripts)
    for name in pages["figures"](page):
        is_drawn = re.search(rf'"{name.removesuffix(".png")}(\.png)?"', drawing)
        assert (tmp_path / name).is_file() or is_drawn, name


def test_every_figure_is_shown():
    shown = set().union(*map(pages["figures"], PAGES))
    assert shown == {path.name for path in (ROOT / "docs/figures").iterdir()}


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@each_page
def test_links_and_paths_lead_somewhere(page):
    text = page.read_text()
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), f"{target}#{anchor}"
    for path in re.findall(r"`(\w+/[\w/]*\.rs)`", text):
        assert (ROOT / path).exists() or (ROOT / "src" / path).exists(), path


def test_the_readme_links_to_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_manual_has_at_most_27000_words():
    """As `wc -w` counts them: with the README, the generated reference, and all code and markup."""
    assert sum(len(page.read_text().split()) for page in PAGES) <= 27_000


def texts_that_users_read():
    """The manual, the inputs, the scripts, the help, and every string in the code."""
    whole = [*(ROOT / "inputs").rglob("*.yaml"), *(ROOT / "jobscripts").iterdir()]
    for path in [*PAGES, *whole, ROOT / "Makefile", ROOT / "src/commands/arguments.rs"]:
        yield path, path.read_text()
    for path in (ROOT / "src").rglob("*.rs"):
        tokens = re.findall(r"""//[^\n]*|'\\?"'|("(?:[^"\\]|\\.)*")""", path.read_text(), re.DOTALL)
        yield from ((path, text) for text in tokens)
    for path in (ROOT / "tools/scalarforce").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                yield path, node.value


def test_no_user_meets_a_private_word():
    assert PRIVATE.search("a mode's share")
    assert not PRIVATE.search("extra_rungs, wall_depth and --wall-time")
    texts = texts_that_users_read()
    assert [(path.name, word[0]) for path, text in texts for word in PRIVATE.finditer(text)] == []


def test_the_citation_and_the_notes_are_for_this_version():
    assert f"version: {scalarforce.__version__}\n" in (ROOT / "CITATION.cff").read_text()
    assert scalarforce.__version__ in (ROOT / "docs/upgrading.md").read_text()
