"""Find a bag's files and open each alone, so that a damaged one does not take the others with it."""

from __future__ import annotations

import shutil
import struct
import sys
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from rosbags import rosbag1, rosbag2

from kr_nav.errors import InputError
from kr_nav.files.yaml_file import read_yaml
from kr_nav.replay.readers import SqliteReader, open_mcap

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd  # rosbags brings it

Reader = rosbag1.Reader | rosbag2.Reader | SqliteReader
_ZSTD = b"\x28\xb5\x2f\xfd"
_RECORD, _FOOTER, _DATA_END = struct.Struct("<BQ"), 0x02, 0x0F  # of MCAP
_SUFFIXES = {b"#ROSBAG": ".bag", b"\x89MCAP": ".mcap", b"SQLite format": ".db3", _ZSTD: ".zstd"}
_CURES = {
    ".bag": "run rosbag reindex on a copy",
    ".mcap": "run mcap recover on it",
    ".db3": "run sqlite3's .recover on it",
    ".zstd": "unpack what is left with zstd -d",
}


def files_of(path: Path) -> list[Path]:
    """The file itself, or the files of a folder: those that its metadata.yaml lists, else all."""
    if path.name == "metadata.yaml" and path.is_file():
        path = path.parent
    if not path.is_dir():
        return [path]
    found = sorted(file for suffix in (*_CURES, ".bag.active") for file in path.glob(f"[!.]*{suffix}"))
    # While it compresses, or after someone unpacks it, a file is there twice.
    found = [file for file in found if not (file.suffix == ".zstd" and file.with_suffix("") in found)]
    try:
        names = read_yaml(path / "metadata.yaml")["rosbag2_bagfile_information"]["relative_file_paths"]
        listed = [path / Path(name).name for name in names]
    except (InputError, LookupError, TypeError):
        listed = []
    if any(file.exists() for file in listed):
        return listed
    if not found:
        raise InputError(f"{path}: holds no .mcap, .db3 or .bag file; name the bag's own folder or file")
    return found


def open_file(path: Path, stack: ExitStack) -> Reader:
    """Open it read-only, by what it holds and not by its name, until `stack` closes."""
    source, suffix = path, _suffix(path)
    try:
        if suffix == ".zstd":
            source = Path(stack.enter_context(TemporaryDirectory()), "unpacked")
            with zstd.open(path) as packed, source.open("wb") as plain:
                shutil.copyfileobj(packed, plain)
            suffix = _suffix(source)
        if suffix == ".bag":
            return stack.enter_context(rosbag1.Reader(source))
        if suffix == ".db3":
            return SqliteReader(source, stack)
        if source.suffix != suffix:  # by which rosbags goes
            link = Path(stack.enter_context(TemporaryDirectory()), f"bag{suffix}")
            link.symlink_to(source.resolve())
            source = link
        return open_mcap(source, stack)
    except Exception as error:  # on damage rosbags lets through whatever its parsers raise
        raise InputError(f"{path}: {damage(error)}; {_CURES[suffix]}") from None


def salvage(path: Path, stack: ExitStack) -> Reader | None:
    """The whole records of an MCAP file that a flat battery cut short, under a new footer."""
    try:
        if _suffix(path) != ".mcap":
            return None
        copy, size = Path(stack.enter_context(TemporaryDirectory()), "salvaged.mcap"), path.stat().st_size
        with path.open("rb") as source, copy.open("wb") as target:
            target.write(magic := source.read(8))
            while len(head := source.read(_RECORD.size)) == _RECORD.size:
                opcode, length = _RECORD.unpack(head)
                if opcode in (0, _FOOTER, _DATA_END) or length > size - source.tell():
                    break
                target.write(head + source.read(length))
            target.write(_RECORD.pack(_FOOTER, 20) + bytes(20) + magic)  # zeros: there is no index
        return open_mcap(copy, stack)
    except Exception:
        return None


def damage(error: Exception) -> str:
    detail = " ".join(str(error).split()).rstrip(".")[:120] or "its index makes no sense"
    return f"cut short or damaged ({detail})"


def unpacked(data: bytes) -> bytes:
    """A ROS 2 message, which the recorder may have compressed by itself."""
    return zstd.decompress(data) if data[:4] == _ZSTD else data


def _suffix(path: Path) -> str:
    try:
        with path.open("rb") as file:
            start = file.read(16)
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or 'cannot be read').lower()}; check the path") from None
    for magic, suffix in _SUFFIXES.items():
        if start.startswith(magic):
            return suffix
    if not start:
        raise InputError(f"{path}: the file is empty; record it again")
    raise InputError(f"{path}: this is not a ROS bag; give a bag's folder, or a .mcap, .db3 or .bag file")
