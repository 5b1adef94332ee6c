"""The keyword arguments that the functions share. Each stands for a flag of the command."""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Literal, TypeAlias, TypedDict

StrPath: TypeAlias = str | PathLike[str]
Paths: TypeAlias = StrPath | Iterable[StrPath]


class InspectOptions(TypedDict, total=False):
    """How to find the files that an input names, and the frame to look at."""

    content_dirs: Paths
    """Folders or archives in which objects and images are looked for first."""
    search: bool
    """Whether to look beyond the input's folder and `content_dirs`. True by default."""
    remaps: Mapping[str, StrPath]
    """Starts of stored paths, each with what replaces it. The first that matches applies."""
    encoding: str | None
    """The code page of names and paths, such as "windows-1251" or "shift_jis"."""
    frame: float | None
    """A still of this frame, in place of an animation."""


class Options(InspectOptions, total=False):
    """How to convert."""

    format: Literal["glb", "gltf", "obj", "png"] | None
    """By default that of the output's extension, or else GLB."""
    layers: Literal["visible", "all"] | int | Iterable[int]
    """The layers of a lone object, numbered from 1. "visible" by default."""
    range: Literal["preview", "render"] | tuple[float, float]
    """The frames to animate, as a name or as the first and the last. "preview" by default."""
    subdivide: Literal["auto"] | int
    """Rounds of subdivision for cages; 0 keeps the cage. "auto" by default."""
    max_influences: int
    """Joints per vertex, 4 by default; 0 keeps all."""
    scale: float
    """Multiplies every length."""
    up: Literal["y", "z"]
    """The axis that points up. "y" by default."""
    color_space: Literal["srgb", "linear"]
    """What stored colours mean. "srgb" by default."""
    bake: bool
    """Whether to bake procedurals, gradients and mixed mappings. True by default."""
    texture_size: int | None
    """The longest side of a baked image, in pixels."""
    forward: Literal["-z", "+z"]
    """The axis to face along. "-z" by default; "+z" turns everything half a turn."""
    color_keys: bool
    """Whether an image named `Annn_...` has palette entry nnn cut out, as in LEGO Rock Raiders."""
    smoothing_angle: float | None
    """An angle in degrees, in place of every surface's own."""
    morphs: Mapping[str, float]
    """The pose of a lone object, as the weight of each morph."""
    strict: bool
    """Whether a warning fails its file."""
    allow: str | Iterable[str]
    """The codes of the warnings that `strict` lets pass."""
