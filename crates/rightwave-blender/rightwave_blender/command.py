"""Runs the `rightwave` command that the extension carries."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


class CommandError(Exception):
    """The command could not be run, or refused the options."""


@dataclass(frozen=True)
class Diagnostic:
    """Something that was lost, repaired or approximated, or that stopped a conversion."""

    severity: str
    code: str
    message: str
    places: Sequence[str] = ()

    def __str__(self) -> str:
        places = f" ({', '.join(self.places)})" if self.places else ""
        return f"{self.severity}[{self.code}]: {self.message}{places}"


@dataclass(frozen=True)
class Conversion:
    """What became of one object or scene."""

    source: Path
    glb: Path | None
    """The result, unless the file failed."""
    diagnostics: list[Diagnostic]


def convert(source: Path, folder: Path, flags: Sequence[str]) -> list[Conversion]:
    """Convert a file into `folder`. An archive gives a conversion for each file in it."""
    arguments = [
        "convert",
        "--quiet",
        "--report=-",
        f"--output={folder}",
        *flags,
        "--",
        str(source),
    ]
    finished = _run(arguments)

    try:
        report = json.loads(finished.stdout)
    except ValueError:
        cause = finished.stderr.decode(errors="replace").strip().removeprefix("error: ")
        raise CommandError(cause or f"rightwave ended with status {finished.returncode}") from None

    return [
        Conversion(
            source=Path(file["input"]),
            glb=Path(file["outputs"][0]) if file["outputs"] else None,
            diagnostics=[
                Diagnostic(entry["severity"], entry["code"], entry["message"], entry["places"])
                for entry in file["diagnostics"]
            ],
        )
        for file in report["files"]
    ]


def _run(arguments: Sequence[str]) -> subprocess.CompletedProcess[bytes]:
    name = "rightwave.exe" if sys.platform == "win32" else "rightwave"
    program = Path(__file__).parent / "bin" / name

    try:
        # Blender drops the permissions of an extension's files as it unpacks them.
        if not os.access(program, os.X_OK):
            program.chmod(0o755)
        return subprocess.run(
            [program, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
            # Without this, Windows opens a console for the command.
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise CommandError(f"cannot run {program}: {error.strerror}") from error
