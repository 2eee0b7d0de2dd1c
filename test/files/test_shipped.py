import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from kr_nav.cli.main import main
from kr_nav.errors import InputError
from kr_nav.files import shipped

ROOT = Path(__file__).parents[2]


def test_a_name_finds_the_shipped_file_unless_a_file_has_that_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cup").mkdir()  # as --out leaves it
    for name in ("cup", "cup.yaml", "config/scenarios/cup.yaml"):
        assert shipped.find(Path(name), "scenario") == ROOT / "config" / "scenarios" / "cup.yaml"
    assert shipped.find(Path("mine/cup.yaml"), "scenario") == Path("mine/cup.yaml")
    Path("short").touch()
    assert shipped.find(Path("short"), "scenario") == Path("short")
    with pytest.raises(InputError, match=r"one of jackal, turtlebot3$"):
        shipped.find(Path("bridge"), "robot")


@pytest.mark.parametrize(("command", "name"), [("hill", "cup"), ("check", "grove"), ("doctor", "jackal")])
def test_the_help_lists_them(capsys, command, name):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert name in capsys.readouterr().out


def test_an_installed_package_finds_them_under_its_prefix(tmp_path):
    packages = tmp_path / "lib" / "python3" / "site-packages"
    shutil.copytree(ROOT / "kr_nav", packages / "kr_nav")
    shutil.copytree(ROOT / "config", tmp_path / "share" / "kr_nav" / "config")
    program = "from kr_nav.files.shipped import *; print(find(Path('trap'), 'world'))"
    found = subprocess.check_output([sys.executable, "-c", program], cwd=packages, text=True)
    assert Path(found.strip()) == tmp_path / "share" / "kr_nav" / "config" / "worlds" / "trap.yaml"
