"""Imports LightWave 3D objects and scenes, by way of the `rightwave` command and glTF."""

import bpy

from .interface import CLASSES, add_to_menu


def register() -> None:
    """Add the importer to Blender."""
    for blender_class in CLASSES:
        bpy.utils.register_class(blender_class)
    bpy.types.TOPBAR_MT_file_import.append(add_to_menu)


def unregister() -> None:
    """Take the importer out again."""
    bpy.types.TOPBAR_MT_file_import.remove(add_to_menu)
    for blender_class in reversed(CLASSES):
        bpy.utils.unregister_class(blender_class)
