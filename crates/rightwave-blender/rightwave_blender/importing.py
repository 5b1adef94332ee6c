"""Imports a GLB with Blender's glTF importer, and then applies what that leaves out."""

from dataclasses import dataclass
from pathlib import Path

import bpy

from . import exposure, extras, lights, moving_surfaces, rendering, timeline, world
from .glb import Glb
from .light_space import LightSpace
from .materials import Shader


@dataclass(frozen=True)
class Imported:
    """What one import has added to the blend file."""

    objects: list[bpy.types.Object]
    materials: list[bpy.types.Material]
    actions: list[bpy.types.Action]


def import_glb(context: bpy.types.Context, path: Path, use_scene_settings: bool) -> None:
    """Add the contents of a GLB that the command wrote to the current scene."""
    scene = context.scene
    glb = Glb(path)
    settings = extras.read(glb) if use_scene_settings else None

    start = scene.frame_start
    if settings:
        timeline.set_frame_rate(scene, settings.frame_rate)
        start = timeline.set_range(scene, settings.first_frame, settings.last_frame)

    imported = _run_gltf_importer(scene, glb)
    timeline.retime(scene, imported.actions, start)

    shaders = [Shader(material) for material in imported.materials]
    for shader in shaders:
        if shader.is_additive:
            shader.make_additive()

    if settings:
        _set_up_scene(context, settings, imported, shaders)
    scene.frame_set(scene.frame_start if settings else scene.frame_current)


def _run_gltf_importer(scene: bpy.types.Scene, glb: Glb) -> Imported:
    data = bpy.data
    known = {*data.objects, *data.materials, *data.actions}

    path = glb.path
    motions = moving_surfaces.take_out(glb)
    if motions:
        path = path.with_suffix(".marked.glb")
        glb.save_as(path)

    with timeline.whole_frame_rate(scene):
        # The default lighting mode would make every light 683 times too weak.
        bpy.ops.import_scene.gltf(
            filepath=str(path),
            export_import_convert_lighting_mode="COMPAT",
            import_pack_images=True,
        )

    materials = [block for block in data.materials if block not in known]
    moving_surfaces.put_back(motions, materials, scene.render.fps)
    return Imported(
        objects=[block for block in data.objects if block not in known],
        materials=materials,
        actions=[block for block in data.actions if block not in known],
    )


def _set_up_scene(
    context: bpy.types.Context,
    settings: extras.SceneSettings,
    imported: Imported,
    shaders: list[Shader],
) -> None:
    scene = context.scene
    space = LightSpace.of_scene(settings)
    meter = 1 / scene.unit_settings.scale_length

    backdrop = world.Backdrop.load(settings)
    scene.world = world.build(settings, backdrop)
    for shader in shaders:
        if settings.fog:
            shader.add_fog(settings.fog, backdrop, space, meter)
        if shader.material.use_backface_culling:
            shader.hide_back()

    rendering.set_camera(scene, settings, imported.objects)
    rendering.set_renderer(scene, imported.materials)

    lamps = lights.adopt(imported.objects, meter)
    gain = exposure.fit_gain(context, lamps, space)
    for lamp in lamps:
        lights.set_strength(lamp, space, gain)
