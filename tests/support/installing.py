"""Installs fourop as a user would, away from the checkout, but without the network."""

import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

from tests.support import needs

_PIP_INSTALL = ("-m", "pip", "install", "--disable-pip-version-check", "--ignore-installed")
_OFFLINE = ("--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir")


def run(*command, cwd=None):
    """What a command prints. It must succeed."""
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=120)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def build_wheel(folder):
    run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=needs.ROOT)
    return next(folder.glob("*.whl"))


def make_repository(folder):
    """A git URL for the checkout as it would be with everything committed."""
    git = needs.program("git")
    listing = run(git, "ls-files", "-z", "-co", "--exclude-standard", cwd=needs.ROOT)
    for name in listing.split("\0"):
        if (needs.ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(needs.ROOT / name, folder / name)
    author = ("-c", "user.name=test", "-c", "user.email=test@example.invalid")
    for step in (("init",), ("add", "."), (*author, "commit", "--no-gpg-sign", "-m", "Test")):
        run(git, *step, cwd=folder)
    return f"git+{folder.as_uri()}"


def install(requirement, folder):
    """Makes `folder` a virtual environment holding `requirement`, and returns its `fourop`."""
    venv.create(folder, symlinks=True)
    # This lends the dependencies. Python follows no .pth file in a folder that a .pth file names,
    # so the checkout's editable install stays out of sight.
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": folder}))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = folder / "bin" / "python"
    run(python, *_PIP_INSTALL, *_OFFLINE, requirement, cwd=folder)
    return folder / "bin" / "fourop"
