"""Where fourop keeps things. Asking for a path never creates it."""

import sys
from pathlib import Path

import platformdirs
from platformdirs.unix import Unix

_PACKAGE = Path(__file__).parent.parent
# XDG folders on macOS too, as users of terminal programs expect.
_FOLDERS = platformdirs.PlatformDirs("fourop", False) if sys.platform == "win32" else Unix("fourop")


def working_folder() -> Path:
    """The home folder stands in for one that is deleted while the editor is open."""
    try:
        return Path.cwd()
    except FileNotFoundError:
        return Path.home()


def config_file() -> Path:
    return _FOLDERS.user_config_path / "config.toml"


def state_file() -> Path:
    return _FOLDERS.user_state_path / "state.json"


def recovery_folder() -> Path:
    return _FOLDERS.user_state_path / "unsaved"


def discarded_folder() -> Path:
    return _FOLDERS.user_state_path / "discarded"


def replaced_folder() -> Path:
    return _FOLDERS.user_data_path / "replaced"


def fault_report() -> Path:
    return _FOLDERS.user_state_path / "fault.txt"


def snapshot_folder() -> Path:
    return _FOLDERS.user_data_path / "snapshots"


def favourites_file() -> Path:
    return _FOLDERS.user_data_path / "favourites.txt"


def virtual_memory() -> Path:
    return _FOLDERS.user_data_path / "virtual-unit.syx"


def preset_folder() -> Path:
    return _FOLDERS.user_data_path / "presets"


def lock_folder() -> Path:
    return _FOLDERS.user_state_path / "locks"


def panel_folder() -> Path:
    return _FOLDERS.user_state_path / "panels"


def index_folder() -> Path:
    return _FOLDERS.user_cache_path / "index"


def user_themes() -> Path:
    return _FOLDERS.user_config_path / "themes"


def built_in_themes() -> Path:
    """Inside the package in a wheel, and at the top of a checkout."""
    packaged = _PACKAGE / "themes"
    return packaged if packaged.is_dir() else _PACKAGE.parent.parent / "themes"


def demo_folder() -> Path:
    return _PACKAGE / "demo"
