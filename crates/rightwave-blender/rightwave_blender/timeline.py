"""Gives the scene LightWave's frame rate, and its keys LightWave's frame numbers."""

import math
from collections.abc import Collection, Iterator
from contextlib import contextmanager

import bpy
import numpy

from .glb import Floats


def set_frame_rate(scene: bpy.types.Scene, rate: float) -> None:
    """Set the rate. Blender holds it as a whole number over a base, such as 30 over 1.001."""
    scene.render.fps = max(1, round(rate))
    scene.render.fps_base = scene.render.fps / rate


def set_range(scene: bpy.types.Scene, first: float, last: float) -> float:
    """Set the range, and return the frame at which the animation has to start.

    That is `first`, unless it is negative. Blender's range cannot be, so it is moved up to 0.
    """
    shift = max(0, math.ceil(-first))
    # Blender keeps the start from passing the end, so the end is set on both sides of it.
    scene.frame_end = math.ceil(last) + shift
    scene.frame_start = math.floor(first) + shift
    scene.frame_end = math.ceil(last) + shift
    return first + shift


@contextmanager
def whole_frame_rate(scene: bpy.types.Scene) -> Iterator[None]:
    """Leave the base out of the frame rate for a while.

    The glTF importer multiplies some times by the base and ignores it for others, where it should
    divide. So it is given none, and `retime` makes up for that.
    """
    base, scene.render.fps_base = scene.render.fps_base, 1.0
    try:
        yield
    finally:
        scene.render.fps_base = base


def retime(scene: bpy.types.Scene, actions: Collection[bpy.types.Action], start: float) -> None:
    """Move the keys of newly imported actions, so that time 0 falls on the frame `start`."""
    for action in actions:
        for curve in _curves(action):
            keys = curve.keyframe_points
            points = numpy.empty(2 * len(keys), dtype=numpy.float32)
            keys.foreach_get("co", points)
            points[::2] = points[::2] / scene.render.fps_base + start
            keys.foreach_set("co", points)
            curve.update()

    # The importer also stashes each action as a strip, which remembers the old frames.
    for strip in _strips():
        if strip.action in actions:
            first, last = strip.action.frame_range
            strip.action_frame_end = last
            strip.action_frame_start = first
            strip.action_frame_end = last
            strip.frame_start_ui = first


def curves_of(owner: bpy.types.ID) -> Iterator[bpy.types.FCurve]:
    """Return the curves that animate a light, a node tree or the like."""
    animation = owner.animation_data
    if animation and animation.action:
        yield from _curves(animation.action, getattr(animation, "action_slot", None))


def add_curve(owner: bpy.types.bpy_struct, name: str, index: int) -> bpy.types.FCurve:
    """Return a new curve for a component of a property. It has one key."""
    # This makes the action and its slot in whichever way this version of Blender needs.
    is_array = owner.bl_rna.properties[name].is_array
    owner.keyframe_insert(name, index=index if is_array else -1)
    wanted = (owner.path_from_id(name), index)
    curves = curves_of(owner.id_data)
    return next(curve for curve in curves if (curve.data_path, curve.array_index) == wanted)


def set_keys(curve: bpy.types.FCurve, frames: Floats, values: Floats, is_stepped: bool) -> None:
    """Replace a curve's keys by some that are joined by straight lines, or by steps."""
    keys = curve.keyframe_points
    keys.clear()
    keys.add(len(frames))
    keys.foreach_set("co", numpy.column_stack([frames, values]).astype(numpy.float32).ravel())

    kinds = bpy.types.Keyframe.bl_rna.properties["interpolation"].enum_items
    kind = kinds["CONSTANT" if is_stepped else "LINEAR"].value
    keys.foreach_set("interpolation", [kind] * len(frames))
    curve.update()


def _strips() -> Iterator[bpy.types.NlaStrip]:
    data = bpy.data
    trees = [material.node_tree for material in data.materials if material.node_tree]
    for owner in (*data.objects, *data.shape_keys, *data.cameras, *data.lights, *trees):
        if owner.animation_data:
            for track in owner.animation_data.nla_tracks:
                yield from track.strips


def _curves(action: bpy.types.Action, slot: object = None) -> Iterator[bpy.types.FCurve]:
    # From Blender 4.4 on, an action keeps its curves in layers, with a slot for each owner.
    if not getattr(action, "layers", None):
        yield from getattr(action, "fcurves", ())
        return
    for layer in action.layers:
        for strip in layer.strips:
            for channels in strip.channelbags:
                if slot is None or channels.slot == slot:
                    yield from channels.fcurves
