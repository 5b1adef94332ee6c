"""Finds one gain for all lights, with which the camera sees about what it saw in LightWave.

LightWave added up light in display values, where two lights look twice as bright as one, and Cycles
adds it in linear values. So no setting of the lights can match every surface at once.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import bpy
from mathutils import Vector

from .light_space import LightSpace
from .lights import Lamp

# Rays are cast through a square grid of this side, at this many frames.
GRID = 8
FRAMES = 9
# Points with less light than this say little about the gain.
LEAST_LEVEL = 0.05
# A few points in strange light must not black out or burn out the whole scene.
LEAST_GAIN = 0.25
MOST_GAIN = 16.0
# A ray toward a light starts this far off the surface, as a share of the distance from the camera.
SHADOW_BIAS = 1e-4


@dataclass(frozen=True)
class SeenPoint:
    """A point on a surface, with the normal on the camera's side."""

    position: Vector
    normal: Vector


def fit_gain(context: bpy.types.Context, lamps: Sequence[Lamp], space: LightSpace) -> float:
    """Return a typical one of the gains that the seen points ask for. This changes the frame."""
    scene = context.scene
    if space.gamma == 1 or scene.camera is None or not lamps:
        return 1.0

    gains = []
    span = scene.frame_end - scene.frame_start
    for frame in {scene.frame_start + span * step // FRAMES for step in range(FRAMES)}:
        scene.frame_set(frame)
        graph = context.evaluated_depsgraph_get()
        for point in _seen_points(scene, graph):
            level, linear = 0.0, 0.0
            for lamp in lamps:
                intensity = lamp.object.data.energy / lamp.full_power
                share, falloff = _incidence(scene, graph, lamp, point)
                if share and lamp.peak:
                    level += share * intensity * falloff
                    linear += share * intensity / lamp.peak * space.added_light(lamp.peak * falloff)
            if level > LEAST_LEVEL and linear > 0:
                gains.append(space.added_light(level) / linear)

    if not gains:
        return 1.0

    # A gain above 1 burns out the detail of bright surfaces, so two thirds must ask for that much.
    gains.sort()
    gain = min(gains[len(gains) // 2], max(1.0, gains[len(gains) // 3]))
    return min(max(gain, LEAST_GAIN), MOST_GAIN)


def _seen_points(scene: bpy.types.Scene, graph: bpy.types.Depsgraph) -> Iterator[SeenPoint]:
    camera = scene.camera.matrix_world
    corner, below, _, beside = scene.camera.data.view_frame(scene=scene)
    shares = [(step + 0.5) / GRID for step in range(GRID)]

    for across in shares:
        for down in shares:
            target = corner + (beside - corner) * across + (below - corner) * down
            ray = (camera.to_3x3() @ target).normalized()
            is_hit, position, normal, *_ = scene.ray_cast(graph, camera.translation, ray)
            if is_hit:
                normal = -normal if normal.dot(ray) > 0 else normal
                bias = SHADOW_BIAS * (position - camera.translation).length
                yield SeenPoint(position + normal * bias, normal)


def _incidence(
    scene: bpy.types.Scene, graph: bpy.types.Depsgraph, lamp: Lamp, point: SeenPoint
) -> tuple[float, float]:
    """Return the share of a lamp's light that a point takes, and the lamp's falloff there."""
    light, matrix = lamp.object.data, lamp.object.matrix_world
    backward = matrix.col[2].xyz.normalized()
    offset = matrix.translation - point.position
    direction = backward if lamp.is_sun else offset.normalized()
    distance = math.inf if lamp.is_sun else offset.length

    share = max(0.0, point.normal.dot(direction)) if lamp.object.visible_diffuse else 0.0
    if light.type == "SPOT" and direction.dot(backward) < math.cos(light.spot_size / 2):
        share = 0.0
    if share and light.use_shadow:
        is_hit, obstacle, *_ = scene.ray_cast(graph, point.position, direction)
        if is_hit and (obstacle - point.position).length < distance:
            share = 0.0

    return share * max(light.color), lamp.falloff_at(distance)
