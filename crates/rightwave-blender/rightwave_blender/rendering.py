"""Sets up the camera, the picture and the renderer as LightWave had them."""

import re
from collections.abc import Iterable

import bpy

from .extras import SceneSettings

SAMPLES = 128
CLEAR_LAYERS = 64
# Ambient light reaches every point from which nothing is nearer than this.
AMBIENT_DISTANCE = 1e-5


def set_camera(
    scene: bpy.types.Scene, settings: SceneSettings, objects: Iterable[bpy.types.Object]
) -> None:
    """Choose the scene's camera among `objects`, and give the picture its size."""
    cameras = [owner for owner in objects if owner.type == "CAMERA"]

    # Blender numbers a name that is taken, and cuts a long one short.
    def likeness(camera: bpy.types.Object) -> int:
        names = [camera.data.name, re.sub(r"\.\d+$", "", camera.data.name)]
        return max(len(name) * (settings.camera or "").startswith(name) for name in names)

    scene.camera = max(cameras, key=likeness, default=scene.camera)

    render = scene.render
    render.resolution_x, render.resolution_y = settings.width, settings.height
    render.resolution_percentage = 100
    # Neither side of a pixel can be less than 1.
    render.pixel_aspect_x = max(1.0, settings.pixel_aspect)
    render.pixel_aspect_y = max(1.0, 1 / settings.pixel_aspect)


def set_renderer(scene: bpy.types.Scene, materials: Iterable[bpy.types.Material]) -> None:
    """Choose Cycles, and turn off the effects of light that LightWave's renderer did not have."""
    # The default view dims and pales every colour, as film does.
    scene.view_settings.view_transform = "Standard"
    scene.view_settings.look = "None"
    if not hasattr(scene, "cycles"):
        return

    scene.render.engine = "CYCLES"
    cycles = scene.cycles
    cycles.samples = SAMPLES
    cycles.transparent_max_bounces = CLEAR_LAYERS
    # The light tree expects the inverse square law, and makes other lights noisy.
    cycles.use_light_tree = False

    # Light does not bounce, and ambient light reaches into closed rooms.
    cycles.use_fast_gi = True
    cycles.fast_gi_method = "REPLACE"
    cycles.ao_bounces = cycles.ao_bounces_render = 1
    scene.world.light_settings.distance = AMBIENT_DISTANCE
    scene.world.cycles.sampling_method = "NONE"

    # A luminous surface does not light others.
    for material in materials:
        material.cycles.emission_sampling = "NONE"
