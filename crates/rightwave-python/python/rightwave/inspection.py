"""What `inspect` finds in a file. The fields are those of `rightwave inspect --json`.

Positions and matrices are right-handed, as in the output. Later releases may add kinds.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from ._reports import Diagnostic

Vector: TypeAlias = tuple[float, float, float]


@dataclass(frozen=True)
class Dependency:
    """A file that another file names."""

    kind: str
    """What it should be, such as "object", "image" or "point_cache"."""
    stored: str
    """The path as it is stored."""
    found: bool
    path: Path | None
    """Where it was found."""


@dataclass(frozen=True)
class VertexMap:
    """Values that are stored for the points or corners of a layer."""

    kind: str
    """What they are, such as "uv", "color", "weight" or "morph"."""
    name: str
    entries: int


@dataclass(frozen=True)
class Layer:
    """A layer of an object."""

    number: int
    """Its number, as Modeler shows it."""
    name: str
    hidden: bool
    parent: int | None
    """The number of its parent layer."""
    pivot: Vector
    points: int
    polygons: dict[str, int]
    """How many it has of each kind, such as "faces" or "patches"."""
    maps: tuple[VertexMap, ...]


@dataclass(frozen=True)
class Texture:
    """A texture layer or an image node."""

    channel: str
    kind: str
    """An image's projection, or else "procedural" or "gradient"."""
    source: str
    """The image's stored path, or the name of the procedural or of the gradient's input."""


@dataclass(frozen=True)
class Surface:
    """A surface of an object."""

    name: str
    textures: tuple[Texture, ...]


@dataclass(frozen=True)
class Frame:
    """The place and unit axes of a camera or a light, in the world."""

    position: Vector
    left: Vector
    up: Vector
    view: Vector


@dataclass(frozen=True)
class Item:
    """An item of a scene, posed at one frame."""

    name: str
    """The name of its node in the output."""
    kind: str
    """One of "object", "null", "bone", "light" and "camera"."""
    id: str
    """LightWave's ID, in hexadecimal."""
    parent: int | None
    """The position of its parent among the items."""
    keys: int
    """The most keys on any of its channels."""
    position: Vector
    """Where its pivot is in the world."""
    world_matrix: tuple[tuple[float, ...], ...]
    """Four rows of four numbers."""
    source: str | None = None
    """The stored path of a loaded object."""
    frame: Frame | None = None
    field_of_view: float | None = None
    """A camera's vertical field of view, in radians."""
    aspect: float | None = None
    """A camera's width over its height."""


@dataclass(frozen=True)
class Entry:
    """A file in an archive."""

    path: Path
    """Its path within the archive. Joined to the archive's path, it can be converted."""
    kind: str
    """One of "object", "scene", "archive" and "other"."""
    problem: str | None = None
    """Why it cannot be read."""


@dataclass(frozen=True, kw_only=True)
class Inspection:
    """What a file holds. It prints as a tree. The fields of other kinds of file are empty."""

    input: Path
    format: str
    """Its format and version, such as "LWO2", "LWSC 3" or "ZIP"."""
    kind: str
    """One of "object", "scene" and "archive"."""
    dependencies: tuple[Dependency, ...]
    diagnostics: tuple[Diagnostic, ...]

    layers: tuple[Layer, ...] = ()
    """An object's layers, hidden ones included."""
    surfaces: tuple[Surface, ...] = ()

    frame_rate: float | None = None
    """A scene's frames in a second."""
    range: tuple[float, float] | None = None
    """The first and last frame that would be animated."""
    frame: float | None = None
    """The frame at which the items are posed."""
    items: tuple[Item, ...] = ()

    entries: tuple[Entry, ...] = ()
    """An archive's files."""

    _json: str = field(repr=False, compare=False)
    _text: str = field(repr=False, compare=False)

    def to_json(self) -> str:
        """Return the text that `rightwave inspect --json` prints."""
        return self._json

    def __str__(self) -> str:
        return self._text
