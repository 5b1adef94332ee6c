# The module that is compiled from src/lib.rs. Its results are defined in src/results.rs.

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import TypedDict, type_check_only

__all__ = ["VERSION", "convert", "convert_batch", "convert_in_memory", "inspect", "run_command"]

VERSION: str

@type_check_only
class RawFileReport(TypedDict):
    json: str
    input: Path
    outputs: list[Path]
    dependencies: list[Path]

@type_check_only
class RawSkipped(TypedDict):
    path: Path
    reason: str

@type_check_only
class RawReport(TypedDict):
    json: str
    files: list[RawFileReport]
    skipped: list[RawSkipped]

@type_check_only
class RawProgress(TypedDict):
    file: RawFileReport
    done: int
    total: int

@type_check_only
class RawOutputFile(TypedDict):
    path: Path
    contents: bytes

@type_check_only
class RawInspection(TypedDict):
    json: str
    text: str
    input: Path
    found_at: list[Path | None]

def convert(
    input: str | PathLike[str], output: str | PathLike[str], keywords: Mapping[str, object]
) -> RawFileReport: ...
def convert_in_memory(
    files: dict[str, bytes], input: str, keywords: Mapping[str, object]
) -> tuple[RawFileReport, list[RawOutputFile]]: ...
def convert_batch(
    keywords: Mapping[str, object], progress: Callable[[RawProgress], None]
) -> RawReport: ...
def inspect(
    files: dict[str, bytes] | None, input: str | PathLike[str], keywords: Mapping[str, object]
) -> RawInspection: ...
def run_command(arguments: list[str]) -> int: ...
