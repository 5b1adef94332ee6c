"""Animates materials: fades, changing values and moving textures.

These are `KHR_animation_pointer` channels. Blender's glTF importer stops with an error at many of
them, such as the base colour of a lit, textured material, and gets others wrong. So they are taken
out of the file before it is imported, and keyed here afterwards.

Which nodes the importer builds differs between versions. To find the input that a property went to,
the property is given a marker: a value that nothing else in the material has.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import bpy
import numpy

from . import timeline
from .glb import Floats, Glb, Json

POINTER = "KHR_animation_pointer"
TRANSFORM = "/extensions/KHR_texture_transform/"
BASE_COLOR = "pbrMetallicRoughness/baseColorFactor"
EMISSIVE_COLOR = "emissiveFactor"
EMISSIVE_STRENGTH = "extensions/KHR_materials_emissive_strength/emissiveStrength"
SPECULAR = "extensions/KHR_materials_specular/specularFactor"

# The custom property by which an imported material tells its number in the file.
NUMBER = "rightwave_material"
# Markers stay between 0 and 1, which every input takes.
FIRST_MARKER = 0.4131759
MARKER_STEP = 0.0023
# Blender's Specular IOR Level is half of glTF's factor.
SPECULAR_SHARE = 0.5


@dataclass(frozen=True)
class Track:
    """The keys of one property, with a row of values for each time."""

    seconds: Floats
    values: Floats
    is_stepped: bool = False

    @classmethod
    def constant(cls, *values: float) -> "Track":
        """Return a track that holds one value."""
        return cls(numpy.zeros(1), numpy.array([values], dtype=numpy.float64))

    def at(self, seconds: Floats) -> Floats:
        """Return a row for each component, with its values at the given times."""
        return numpy.array([numpy.interp(seconds, self.seconds, part) for part in self.values.T])

    def with_values(self, values: Floats) -> "Track":
        """Return other values at the same times."""
        return Track(self.seconds, values, self.is_stepped)


@dataclass(frozen=True)
class MovingValue:
    """A number or a colour, whose input holds the marker as its first component."""

    marker: float
    track: Track

    def apply(self, material: bpy.types.Material, rate: float) -> None:
        """Key every input that has the marker."""
        for node in material.node_tree.nodes:
            for socket in node.inputs:
                if _holds(socket, self.marker):
                    _animate(socket, self.track, rate)

        # The importer also gives the base colour to the viewport's solid view.
        for index, part in enumerate(material.diffuse_color):
            if _is_marker(part, self.marker):
                first = self.track.values[0]
                material.diffuse_color[index : index + len(first)] = first


@dataclass(frozen=True)
class MovingTexture:
    """A texture's transform, whose Mapping node holds the marker as its scale."""

    marker: float
    offset: Track
    rotation: Track
    scale: Track

    def apply(self, material: bpy.types.Material, rate: float) -> None:
        """Key the Mapping node that has the marker."""
        seconds = numpy.concatenate(
            [self.offset.seconds, self.rotation.seconds, self.scale.seconds]
        )
        if len(self.rotation.seconds) > 1:
            # The location then follows a curve, so it needs a key at every frame.
            seconds = numpy.append(seconds, numpy.arange(0, seconds.max(), 1 / rate))
        seconds = numpy.unique(seconds.astype(numpy.float32)).astype(numpy.float64)

        # Blender's v runs up from the bottom of the image, and glTF's down from the top.
        (u, v), (width, height) = self.offset.at(seconds), self.scale.at(seconds)
        [angle], zero = self.rotation.at(seconds), numpy.zeros_like(seconds)
        inputs = {
            "Location": [u + height * numpy.sin(angle), 1 - v - height * numpy.cos(angle)],
            "Rotation": [zero, zero, angle],
            "Scale": [width, height],
        }

        for node in material.node_tree.nodes:
            if node.type == "MAPPING" and _holds(node.inputs["Scale"], self.marker):
                for name, parts in inputs.items():
                    _animate(node.inputs[name], Track(seconds, numpy.transpose(parts)), rate)


Motion: TypeAlias = MovingValue | MovingTexture


def take_out(glb: Glb) -> dict[int, list[Motion]]:
    """Replace the materials' channels by markers, and return what moves in each material."""
    tracks: dict[int, dict[str, Track]] = {}
    for animation in glb.document.get("animations", []):
        others = []
        for channel in animation["channels"]:
            pointer = channel["target"].get("extensions", {}).get(POINTER, {}).get("pointer", "")
            if not pointer.startswith("/materials/"):
                others.append(channel)
                continue
            number, path = pointer.removeprefix("/materials/").split("/", 1)
            sampler = animation["samplers"][channel["sampler"]]
            tracks.setdefault(int(number), {})[path] = _read_track(glb, sampler)
        animation["channels"] = others

    motions = {}
    for number, by_path in tracks.items():
        material = glb.document["materials"][number]
        _set(material, f"extras/{NUMBER}", number)
        motions[number] = list(_mark(material, by_path))
    return motions


def put_back(
    motions: dict[int, list[Motion]], materials: Iterable[bpy.types.Material], rate: float
) -> None:
    """Key the imported materials, at `rate` frames in a second from frame 0."""
    for material in materials:
        if NUMBER in material:
            for motion in motions[material.pop(NUMBER)]:
                motion.apply(material, rate)


def _read_track(glb: Glb, sampler: Json) -> Track:
    seconds, values = glb.floats(sampler["input"])[:, 0], glb.floats(sampler["output"])
    return Track(seconds, values, is_stepped=sampler["interpolation"] == "STEP")


def _mark(material: Json, tracks: dict[str, Track]) -> Iterator[Motion]:
    markers = (FIRST_MARKER + MARKER_STEP * count for count in range(256))

    # The importer would fold a grey emission into the strength, and so spoil its marker.
    if EMISSIVE_STRENGTH in tracks:
        tracks.setdefault(EMISSIVE_COLOR, Track.constant(*material.get(EMISSIVE_COLOR, [0] * 3)))

    for texture in sorted({path.split(TRANSFORM)[0] for path in tracks if TRANSFORM in path}):
        transform, marker = texture + TRANSFORM, next(markers)
        _set(material, f"{transform}scale", [marker, marker])
        yield MovingTexture(
            marker,
            offset=tracks.pop(f"{transform}offset", Track.constant(0, 0)),
            rotation=tracks.pop(f"{transform}rotation", Track.constant(0)),
            scale=tracks.pop(f"{transform}scale", Track.constant(1, 1)),
        )

    for path, track in tracks.items():
        marked = [next(markers) for _ in track.values[0]]
        _set(material, path, marked if len(marked) > 1 else marked[0])
        if path == BASE_COLOR:
            yield MovingValue(marked[0], track.with_values(track.values[:, :3]))
            yield MovingValue(marked[3], track.with_values(track.values[:, 3:]))
        else:
            share = SPECULAR_SHARE if path == SPECULAR else 1
            yield MovingValue(marked[0] * share, track.with_values(track.values * share))


def _set(fields: Json, path: str, value: object) -> None:
    *parents, name = path.split("/")
    for parent in parents:
        fields = fields.setdefault(parent, {})
    fields[name] = value


def _is_marker(value: float, marker: float) -> bool:
    return math.isclose(value, marker, rel_tol=1e-6)


def _holds(socket: bpy.types.NodeSocket, marker: float) -> bool:
    if socket.type == "VALUE":
        return _is_marker(socket.default_value, marker)
    return socket.type in ("RGBA", "VECTOR") and _is_marker(socket.default_value[0], marker)


def _animate(socket: bpy.types.NodeSocket, track: Track, rate: float) -> None:
    """Give an input its first value, and keys for those of its components that change."""
    is_number = socket.type == "VALUE"
    for index, part in enumerate(track.values.T):
        if is_number:
            socket.default_value = part[0]
        else:
            socket.default_value[index] = part[0]

        if (part != part[0]).any():
            curve = timeline.add_curve(socket, "default_value", index)
            timeline.set_keys(curve, track.seconds * rate, part, track.is_stepped)
