"""Skip a test when something outside the project is missing, and say how to get it."""

import os
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def shared(relative):
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"needs the reference material: put it in ../shared (missing {relative})")
    return path


def program(name, package, also_in=()):
    """The path of a program, looked for in this environment, on PATH and in sbin."""
    folders = [Path(sys.executable).parent, os.environ.get("PATH", ""), "/usr/sbin", *also_in]
    path = shutil.which(name, path=os.pathsep.join(map(str, folders)))
    if path is None:
        pytest.skip(f"needs {name}: apt-get install {package}")
    return path
