"""What became of each input. The fields are those of the command's JSON report."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from ._decoding import decode

if TYPE_CHECKING:
    from ._native import RawFileReport, RawReport


@dataclass(frozen=True)
class Diagnostic:
    """Something that was lost, repaired or approximated, or that stopped a conversion."""

    code: str
    """What it is about, such as "image-not-found". Codes keep their meaning in later releases."""
    severity: Literal["error", "warning", "note"]
    count: int
    """How often it applies."""
    message: str
    places: tuple[str, ...]
    """The first few chunks, lines, surfaces or items where it applies."""

    def __str__(self) -> str:
        places = f" ({', '.join(self.places)})" if self.places else ""
        line = f"{self.severity}[{self.code}]: {self.message}{places}"
        # Names come from the files, and a control character in one could steer a terminal.
        return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in line)


@dataclass(frozen=True)
class Statistics:
    """How much an output holds. All are zero for a file that failed."""

    triangles: int
    meshes: int
    materials: int
    images: int
    cameras: int
    lights: int
    joints: int
    morphs: int
    tracks: int


@dataclass(frozen=True)
class FileReport:
    """What became of one input."""

    input: Path
    status: Literal["converted", "up_to_date", "failed"]
    outputs: tuple[Path, ...]
    """The main output, and then the files beside it."""
    dependencies: tuple[Path, ...]
    """The objects, images and other files that were found for it."""
    diagnostics: tuple[Diagnostic, ...]
    """The gravest comes first."""
    statistics: Statistics


@dataclass(frozen=True)
class Skipped:
    """A file in a folder that was passed over, although it might have been expected to convert."""

    path: Path
    reason: str


@dataclass(frozen=True)
class Report:
    """What became of a batch."""

    files: tuple[FileReport, ...]
    """Every input, in order of path."""
    skipped: tuple[Skipped, ...]
    _json: str = field(repr=False, compare=False)

    @property
    def failed(self) -> tuple[FileReport, ...]:
        """The inputs for which nothing was written."""
        return tuple(file for file in self.files if file.status == "failed")

    def to_json(self) -> str:
        """Return the text that the command's `--report` writes."""
        return self._json


@dataclass(frozen=True)
class Progress:
    """How far a batch has got."""

    file: FileReport
    """The input that has just been finished."""
    done: int
    """The number finished, this one included."""
    total: int


@dataclass(frozen=True)
class Conversion:
    """The result of a conversion in memory."""

    report: FileReport
    files: dict[str, bytes] = field(repr=False)
    """The outputs by name. The main one comes first, and refers to the others by these names."""

    @property
    def data(self) -> bytes:
        """The main output, which for a GLB is the only one."""
        return next(iter(self.files.values()))


def read_file_report(raw: RawFileReport) -> FileReport:
    """Wrap the native module's report of one file."""
    return decode(
        FileReport,
        json.loads(raw["json"]),
        input=raw["input"],
        outputs=tuple(raw["outputs"]),
        dependencies=tuple(raw["dependencies"]),
    )


def read_report(raw: RawReport) -> Report:
    """Wrap the native module's report of a batch."""
    files = tuple(read_file_report(file) for file in raw["files"])
    skipped = tuple(Skipped(**file) for file in raw["skipped"])
    return Report(files, skipped, raw["json"])
