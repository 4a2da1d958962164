"""Writes docs/python-reference.md from the package's docstrings. `make reference` runs it."""

import ast
import inspect
import re
import textwrap
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import scalarforce
from scalarforce import inspiral_plots, output, plots, survey_plots

PAGE = Path(__file__).resolve().parents[2] / "docs/python-reference.md"
HEAD = """# Python reference

`make reference` writes this page from the docstrings. [The Python guide](python.md) has examples.
"""
# A user meets these as attributes of an output, and never names them.
GROUPS = [output.Group, output.Trajectory, output.Modes]


@cache
def _definitions(path: str) -> dict[str, ast.FunctionDef]:
    """The functions and methods of a file, by their qualified names."""
    found: dict[str, ast.FunctionDef] = {}
    for node in ast.parse(Path(path).read_text()).body:
        owner, inner = (
            (f"{node.name}.", node.body) if isinstance(node, ast.ClassDef) else ("", [node])
        )
        found |= {owner + one.name: one for one in inner if isinstance(one, ast.FunctionDef)}
    return found


def _signature(function: Any) -> str:
    """The arguments as the source writes them, without their types."""
    function = inspect.unwrap(function)
    arguments = _definitions(inspect.getfile(function))[function.__qualname__].args
    for node in ast.walk(arguments):
        if isinstance(node, ast.arg):
            node.annotation = None
    return "(" + re.sub(r"^(self|cls)(, )?", "", ast.unparse(arguments)) + ")"


def _markdown(item: Any) -> str:
    """A docstring, with its examples as code and its arguments as a list."""
    blocks = []
    for block in inspect.cleandoc(item.__doc__ or "").split("\n\n"):
        title, _, entries = block.partition("\n")
        if title.startswith(">>>"):
            block = f"```pycon\n{block}\n```"
        elif title in ("Args:", "Attributes:"):
            block = re.sub(r"^(\w+):", r"- `\1`:", textwrap.dedent(entries), flags=re.MULTILINE)
            block = re.sub(r"\n +", " ", block)
        blocks.append(block)
    return "\n\n".join(blocks)


def _members(kind: type, described: list[type]) -> Iterator[str]:
    """The fields and methods of a class, less those that it inherits from a described one."""
    parents = [parent for parent in kind.__mro__[1:] if parent in described]
    owners = [one for one in kind.__mro__ if not any(one in parent.__mro__ for parent in parents)]
    owners = [one for one in owners if one.__module__.startswith("scalarforce")]
    if parents:
        yield f"It has all that `{parents[0].__name__}` has."
    fields = [name for one in owners[::-1] for name in inspect.get_annotations(one)]
    if fields := [f"`{name}`" for name in fields if not name.startswith("_")]:
        yield f"Fields: {', '.join(fields)}."
    members = {name: item for one in owners[::-1] for name, item in vars(one).items()}
    for name, item in members.items():
        if name.startswith("_") and name != "__call__":
            continue
        item = item.__func__ if isinstance(item, classmethod) else item
        title = kind.__name__ + f".{name}" * (name != "__call__")
        if isinstance(item, property):
            yield f"**`{title}`** {_markdown(item)}"
        elif inspect.isfunction(item):
            yield f"**`{title}{_signature(item)}`** {_markdown(item)}"


def _entries(items: dict[str, Any], described: list[type]) -> Iterator[str]:
    for name, item in items.items():
        yield f"### {name}"
        if inspect.isclass(item):
            yield _markdown(item)
            yield from _members(item, described)
        else:
            yield f"`{name}{_signature(item)}`"
            yield _markdown(item)


def page() -> str:
    public = {name: getattr(scalarforce, name) for name in scalarforce.__all__}
    classes = {name: item for name, item in public.items() if inspect.isclass(item)}
    classes |= {kind.__name__: kind for kind in GROUPS}
    sections: dict[str, dict[str, Any]] = {
        "Functions": {name: item for name, item in public.items() if inspect.isfunction(item)},
        "Classes": dict(sorted(classes.items())),
    }
    blocks = [HEAD + "`scalarforce.__version__` is the version of the package."]
    for title, items in sections.items():
        blocks += [f"## {title}", *_entries(items, list(classes.values()))]
    blocks += ["## Figures", "Each function that draws returns a matplotlib `Figure`."]
    for module in (plots, survey_plots, inspiral_plots):
        short = module.__name__.rpartition(".")[2]
        for name in module.__all__:
            item = getattr(module, name)
            blocks.append(f"**`{short}.{name}{_signature(item)}`** {_markdown(item)}")
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page())
