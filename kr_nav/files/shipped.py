"""The scenarios, worlds and robots' files that come with kr_nav, found by name."""

from __future__ import annotations

from pathlib import Path

from kr_nav.errors import InputError

_FOLDERS = {"scenario": "scenarios", "world": "worlds", "robot": "."}


def find(name: Path, kind: str) -> Path:
    """The file `name`, if there is one; else the shipped `scenario`, `world` or `robot` of that name."""
    if name.exists() and not name.is_dir():
        return name
    shipped, stem = _shipped(kind), name.name.removesuffix(".yaml")
    # As in a checkout too, so that a command copied from the docs works anywhere.
    if stem in shipped and name.parent in (Path(), Path("config", _FOLDERS[kind])):
        return shipped[stem]
    if name.parent == Path() and not name.suffix:
        raise InputError(f"{name}: no such file; give a path, or one of {', '.join(shipped)}")
    return name


def names(kind: str) -> list[str]:
    return list(_shipped(kind))


def choice(kind: str) -> str:
    """For a command's help."""
    return f"a YAML file, or one of {', '.join(names(kind))}"


def _shipped(kind: str) -> dict[str, Path]:
    files = sorted((_config() / _FOLDERS[kind]).glob("*.yaml"))
    return {file.stem: file for file in files if kind != "robot" or b"ros__parameters" in file.read_bytes()}


def _config() -> Path:
    """Beside the package in a checkout; under share/ of the prefix that pip or colcon installed it in."""
    root = Path(__file__).resolve().parents[2]
    places = [root / "config"] if (root / "package.xml").exists() else []
    places += [prefix / "share" / "kr_nav" / "config" for prefix in (root, *root.parents)]
    return next((place for place in places if place.is_dir()), places[0])
