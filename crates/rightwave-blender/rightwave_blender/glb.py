"""Reads and rewrites the GLB files that the command writes (glTF 2.0, section 4.4)."""

import json
import shutil
import struct
from pathlib import Path
from typing import Any, TypeAlias

import numpy
from numpy.typing import NDArray

Json: TypeAlias = dict[str, Any]
Floats: TypeAlias = NDArray[numpy.float64]

# The file's header is followed by the JSON chunk and the binary chunk, each with its own header.
FILE_HEADER = struct.Struct("<4sII")
CHUNK_HEADER = struct.Struct("<I4s")
COMPONENTS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4}


class Glb:
    """A GLB on disk. Only its JSON is held in memory."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with path.open("rb") as file:
            file.seek(FILE_HEADER.size)
            length, _ = CHUNK_HEADER.unpack(file.read(CHUNK_HEADER.size))
            self.document: Json = json.loads(file.read(length))
            self._binary_chunk = file.tell()

    def image(self, texture: int) -> bytes:
        """Return the PNG or JPEG of a texture."""
        image = self.document["images"][self.document["textures"][texture]["source"]]
        return self._view(image["bufferView"])

    def floats(self, accessor: int) -> Floats:
        """Return the floats of a tightly packed accessor, with a row for each element."""
        fields = self.document["accessors"][accessor]
        rows, columns = fields["count"], COMPONENTS[fields["type"]]
        data = self._view(fields["bufferView"], fields.get("byteOffset", 0), 4 * rows * columns)
        return numpy.frombuffer(data, "<f4").astype(numpy.float64).reshape(rows, columns)

    def save_as(self, path: Path) -> None:
        """Write a copy with `document` as it now stands."""
        text = json.dumps(self.document).encode()
        text += b" " * (-len(text) % 4)
        binary_bytes = self.path.stat().st_size - self._binary_chunk
        length = FILE_HEADER.size + CHUNK_HEADER.size + len(text) + binary_bytes

        with self.path.open("rb") as source, path.open("wb") as copy:
            copy.write(FILE_HEADER.pack(b"glTF", 2, length))
            copy.write(CHUNK_HEADER.pack(len(text), b"JSON") + text)
            source.seek(self._binary_chunk)
            shutil.copyfileobj(source, copy)

    def _view(self, index: int, offset: int = 0, length: int | None = None) -> bytes:
        view = self.document["bufferViews"][index]
        with self.path.open("rb") as file:
            file.seek(self._binary_chunk + CHUNK_HEADER.size + view.get("byteOffset", 0) + offset)
            return file.read(length or view["byteLength"])
