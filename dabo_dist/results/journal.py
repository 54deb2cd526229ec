"""Finished runs, a line of JSON each, on disk before the sweep goes on."""

import json
import os
import re
import time
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from dabo_dist.errors import InputError
from dabo_dist.formats.writing import sync_file, sync_folder
from dabo_dist.results.files import check_format
from dabo_dist.results.lock import check_still_held
from dabo_dist.results.schema import FORMAT_VERSION, Record

_NAME = re.compile(r"v(\d+)-\d+\.jsonl")
_LINE = re.compile(rb'\{"crc32":(\d+),"run":(.*)\}\r?')


@dataclass
class JournalContent:
    records: list[Record] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    broken_lines: int = 0


def _encode(record: Record) -> bytes:
    body = json.dumps(record, separators=(",", ":"), default=datetime.isoformat).encode()
    return b'{"crc32":%d,"run":%s}\n' % (zlib.crc32(body), body)


def _decode(line: bytes) -> Record | None:
    parts = _LINE.fullmatch(line)
    if not parts or b"%d" % zlib.crc32(parts[2]) != parts[1]:
        return None
    record: Record = json.loads(parts[2])
    if record.get("finished_at"):
        record["finished_at"] = datetime.fromisoformat(record["finished_at"])
    return record


def read_journal(folder: Path) -> JournalContent:
    """Every whole line. One that was cut short or altered is counted and its run is missing."""
    content = JournalContent()
    for path in sorted(folder.glob("*.jsonl")):
        if not (name := _NAME.fullmatch(path.name)):
            continue
        check_format(path, int(name[1]))
        try:
            lines = path.read_bytes().split(b"\n")
        except FileNotFoundError:
            continue  # A running sweep has just folded it into runs.parquet.
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        content.files.append(path)
        for line in filter(None, lines):
            if record := _decode(line):
                content.records.append(record)
            else:
                content.broken_lines += 1
    return content


class Journal:
    """Appends to a file of its own, so a line that an earlier sweep cut short harms no other."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._descriptor: int | None = None

    def append(self, records: Sequence[Record]) -> None:
        check_still_held(self._folder)
        if self._descriptor is None:
            self._folder.mkdir(exist_ok=True)
            path = self._folder / f"v{FORMAT_VERSION}-{time.time_ns()}.jsonl"
            self._descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o666)
            sync_folder(self._folder)
        unwritten = b"".join(map(_encode, records))
        while unwritten:
            unwritten = unwritten[os.write(self._descriptor, unwritten) :]
        sync_file(self._descriptor)

    def close(self) -> None:
        if self._descriptor is not None:
            descriptor, self._descriptor = self._descriptor, None
            os.close(descriptor)
