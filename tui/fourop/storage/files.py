"""Reading and writing files so that nothing is lost, with failures put into words."""

import errno
import os
import re
import shutil
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from fourop.core.errors import FileError
from fourop.storage.containers import (
    GZIP_MARK,
    LARGEST_MEMBER,
    Container,
    ContainerError,
    Member,
    container_of,
    gunzipped,
)
from fourop.storage.locations import demo_folder

LARGEST_FILE = 64 << 20

_REASONS = {
    errno.ENOENT: "there is no such file or folder",
    errno.ENOSPC: "the disk is full; free some space or choose another folder",
    errno.EDQUOT: "your disk quota is used up; free some space or choose another folder",
    errno.EROFS: "the folder is read-only; choose another",
    errno.EACCES: "permission is denied",
    errno.EPERM: "permission is denied",
    errno.EISDIR: "it is a folder",
}


def reason(error: OSError) -> str:
    return _REASONS.get(error.errno or 0) or (error.strerror or str(error)).lower()


def read_file(path: Path, limit: int = LARGEST_FILE) -> bytes:
    """What a file holds, even if it is gzipped. The path may carry on inside a container."""
    try:
        return gunzipped(read_stored(path, limit), limit)
    except ContainerError as error:
        raise FileError(f"Cannot read {path}: {error}.") from None


def read_stored(path: Path, limit: int = LARGEST_FILE) -> bytes:
    """The very bytes, for keeping a copy or for writing them back."""
    too_large = FileError(f"{path} is over the limit of {limit >> 20} MB for a file.")
    try:
        if path.stat().st_size > limit:
            raise too_large
        with open(path, "rb", opener=_open_at_once) as file:
            if file.isatty():
                raise OSError(0, "It is a terminal; name a file")
            # A pipe or device has no size to check beforehand.
            data = file.read() if path.is_file() else file.read(limit + 1)
    except OSError as error:
        if not container_holding(path):
            raise FileError(f"Cannot read {path}: {reason(error)}.") from error
        data = _read_member(path)
    if len(data) > limit:
        raise too_large
    return data


def is_gzipped(path: Path) -> bool:
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(len(GZIP_MARK)) == GZIP_MARK
    return False


def container_at(path: Path) -> Container | None:
    """The kind of container that a file on the disk is, if any."""
    with suppress(OSError, FileError):
        if is_gzipped(path):
            return container_of(read_file(path, LARGEST_MEMBER))
        if path.is_file():
            with path.open("rb") as file:
                return container_of(file)
    return None


def container_holding(path: Path) -> Container | None:
    """The kind of container on the disk that a path leads into, if any."""
    return next(map(container_at, filter(os.path.isfile, path.parents)), None)


Members = Mapping[tuple[str, ...], Member]


class Place(NamedTuple):
    members: Members
    """Of the innermost container above a path."""
    rest: tuple[str, ...]
    """The path from there on."""
    depth: int


def place_of(path: Path) -> Place:
    """For a path that leads into a container. Raises ContainerError."""
    outer = next(filter(os.path.isfile, path.parents))
    status = outer.stat()
    stamp = (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    way: tuple[tuple[str, ...], ...] = ()
    rest = path.relative_to(outer).parts
    while True:
        members = _members(outer, stamp, way)
        inner = next((rest[:n] for n in range(1, len(rest)) if rest[:n] in members), None)
        if inner is None:
            return Place(members, rest, len(way) + 1)
        way, rest = (*way, inner), rest[len(inner) :]


# The cursor and a search read one member after another, and should not list it all for each.
@lru_cache(maxsize=2)
def _members(outer: Path, stamp: object, way: tuple[tuple[str, ...], ...]) -> Members:
    """`way` leads through the containers inside `outer`."""
    data = _members(outer, stamp, way[:-1])[way[-1]].read() if way else read_file(outer)
    if not (container := container_of(data)):
        raise ContainerError("there is no such file or folder")
    return {member.parts: member for member in container.open(data, len(way) + 1)}


def _read_member(path: Path) -> bytes:
    try:
        members, rest, _ = place_of(path)
        if rest in members:
            return members[rest].read()
    except ContainerError as error:
        raise FileError(f"Cannot read {path}: {error}.") from None
    is_folder = any(parts[: len(rest)] == rest for parts in members)
    raise FileError(f"Cannot read {path}: {_REASONS[errno.EISDIR if is_folder else errno.ENOENT]}.")


def _open_at_once(path: str, flags: int) -> int:
    """Opening a named pipe would otherwise wait for a writer, perhaps for ever."""
    if sys.platform == "win32":
        return os.open(path, flags)
    descriptor = os.open(path, flags | os.O_NONBLOCK | os.O_NOCTTY)
    os.set_blocking(descriptor, True)
    return descriptor


def write_file(path: Path, data: bytes, make_folder: bool = False) -> None:
    """Replace the file in one step: whatever happens, it is either the old one or the new."""
    check_writable(path, container_of(data))
    with _writing(path):
        made = _make_folders(path.parent) if make_folder else []
        if path.exists() and not path.is_file():
            path.write_bytes(data)  # /dev/stdout, say, which must not be replaced
        else:
            with _drafted(path, data) as put_in_place:
                put_in_place()
        for new in made:
            _sync_folder(new.parent)


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write files that belong together. None is replaced until all are safely on the disk."""
    for name in files:
        check_writable(folder / name)
    with ExitStack() as tidying:
        with _writing(folder):
            if folder.exists() and not folder.is_dir():
                raise OSError(0, "It is a file; name a folder")
            for new in (made := _make_folders(folder)):
                tidying.callback(_remove_if_empty, new)
        drafts = {}
        for name, data in files.items():
            with _writing(path := folder / name):
                if path.name != name:
                    raise OSError(0, "The name leads to another folder; choose a plain one")
                if path.exists() and not path.is_file():
                    raise OSError(0, "A folder or device has that name; move it away")
                drafts[path] = tidying.enter_context(_drafted(path, data))
        for path, put_in_place in drafts.items():
            with _writing(path):
                put_in_place()
        with _writing(folder):
            for new in made:
                _sync_folder(new.parent)


def check_folder(path: Path, writing: Container | None = None) -> None:
    """Refuse a file that has nowhere to go, before time is spent on what is to fill it."""
    with _writing(path):
        if path.is_dir():
            raise OSError(errno.EISDIR, "")
        if not path.parent.is_dir():
            raise OSError(0, "There is no such folder")
    check_writable(path, writing)


def check_writable(path: Path, writing: Container | None = None) -> None:
    """A rename would replace these files too, since it asks only the folder's permission.

    A container gives way only to a whole new one of its kind, which is what `writing` says.
    """
    if is_demo_file(path):
        raise FileError("The demo files are never changed: choose another folder.")
    if (container := container_at(path)) and container != writing:
        raise FileError(f"A {container.noun} is never changed. Save under another name.")
    with _writing(path):
        if path.is_file() and not (path.stat().st_mode & stat.S_IWUSR and os.access(path, os.W_OK)):
            raise OSError(0, "The file is read-only; save under another name")


def is_demo_file(path: Path) -> bool:
    """By any name: through a symbolic link or a hard one."""
    demo = demo_folder().resolve()
    with suppress(OSError):
        if path.stat().st_nlink > 1 and any(map(path.samefile, demo.iterdir())):
            return True
    return demo in Path(os.path.realpath(path)).parents


def replaced_by(folder: Path, files: Mapping[str, bytes]) -> list[str]:
    """The names whose present contents would be lost if these files were written."""
    there = (name for name in files if (folder / name).is_file())
    return [name for name in there if read_stored(folder / name) not in (b"", files[name])]


def _make_folders(folder: Path) -> list[Path]:
    """Returns those that were missing, outermost first."""
    missing = [each for each in (*reversed(folder.parents), folder) if not each.exists()]
    for new in missing:
        new.mkdir(exist_ok=True)
    return missing


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        held = container_holding(path)
        why = f"a {held.noun} is never changed; choose a folder" if held else reason(error)
        raise FileError(f"Cannot write {path}: {why}.") from error


@contextmanager
def _drafted(path: Path, data: bytes) -> Iterator[Callable[[], object]]:
    """Writes a draft beside the file, and gives the step that puts it in the file's place."""
    target = Path(os.path.realpath(path))
    # A folder of its own lets the new file be made with the user's usual permissions.
    workshop = Path(tempfile.mkdtemp(prefix=".fourop-", dir=target.parent))
    try:
        draft = workshop / "draft"
        draft.touch()
        _overwrite(draft, data)
        alike = not target.exists() or _made_alike(draft, target)

        def put_in_place() -> None:
            if alike or not _rewrite_original(target, draft, data):
                draft.replace(target)
            _sync_folder(target.parent)

        yield put_in_place
    finally:
        shutil.rmtree(workshop, ignore_errors=True)


def _overwrite(path: Path, data: bytes) -> None:
    with path.open("r+b") as file:
        file.write(data)
        file.truncate()
        file.flush()
        os.fsync(file.fileno())


def _made_alike(draft: Path, target: Path) -> bool:
    """Give the draft the file's owner, mode and attributes. False if it still cannot stand in."""
    old = target.stat()
    alike = old.st_nlink == 1
    if sys.platform == "linux":
        with suppress(OSError):  # The file system has no attributes.
            for name in os.listxattr(target):
                try:
                    os.setxattr(draft, name, os.getxattr(target, name))
                except OSError:
                    alike = False
    if sys.platform != "win32":
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with suppress(OSError):
                os.chown(draft, owner, group)
    with suppress(OSError):
        shutil.copymode(target, draft)
    new = draft.stat()
    return alike and (new.st_uid, new.st_gid) == (old.st_uid, old.st_gid)


def _rewrite_original(target: Path, draft: Path, data: bytes) -> bool:
    """Keep the very file, with its links and owner. False if it cannot be set aside.

    The draft holds its name meanwhile, so that a kill never leaves half a file there.
    """
    original = draft.with_name("original")
    try:
        old = target.read_bytes()
        original.hardlink_to(target)
    except OSError:
        return False
    draft.replace(target)
    try:
        _sync_folder(target.parent)
        _overwrite(original, data)
    except OSError:
        _overwrite(original, old)
        original.replace(target)
        raise
    original.replace(target)
    return True


def _sync_folder(folder: Path) -> None:
    """Until this is done, a power cut can undo a rename."""
    try:
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        # Windows, and some network file systems, cannot do it at all.
        if error.errno == errno.EIO:
            raise


def safe_name(name: str) -> str:
    """A name from inside a file, made fit to be part of a file's name on any system."""
    stem = "_".join(re.findall(r"[A-Za-z0-9#+]+(?:-[A-Za-z0-9]+)*", name)) or "untitled"
    return f"{stem}_" if re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", stem) else stem
