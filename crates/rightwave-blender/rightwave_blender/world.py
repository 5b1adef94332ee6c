"""Builds the world: the backdrop for the camera and for mirrors, and ambient light for surfaces."""

from dataclasses import dataclass

import bpy

from .extras import Color, Gradient, Hemisphere, SceneSettings
from .nodes import Builder, Value, build_on


@dataclass(frozen=True)
class Backdrop:
    """What lies behind the scene."""

    colors: Color | Gradient
    image: bpy.types.Image | None

    @classmethod
    def load(cls, settings: SceneSettings) -> "Backdrop":
        """Return a scene's backdrop, with its image packed into the blend file."""
        data = settings.background_image
        if data is None:
            return cls(settings.backdrop, None)

        image = bpy.data.images.new(f"{settings.name} background", 1, 1)
        image.pack(data=data, data_len=len(data))
        image.source = "FILE"
        return cls(settings.backdrop, image)

    def color(self, nodes: Builder) -> Value:
        """Add nodes that give the backdrop's colour along the ray in hand."""
        colors = self.colors
        color = _gradient(nodes, colors) if isinstance(colors, Gradient) else colors
        if self.image is None:
            return color

        window = nodes.add("TexCoord").outputs["Window"]
        picture = nodes.value("TexImage", window, image=self.image, extension="EXTEND")
        return nodes.mix(nodes.add("LightPath").outputs["Is Camera Ray"], color, picture)


def _gradient(nodes: Builder, gradient: Gradient) -> Value:
    # "Incoming" points back along the ray, so its z is negative for the sky.
    incoming = nodes.add("NewGeometry").outputs["Incoming"]
    descent = nodes.add("SeparateXYZ", incoming).outputs["Z"]
    nearness = nodes.math("SUBTRACT", 1.0, nodes.math("ABSOLUTE", descent), clamp=True)

    def half(hemisphere: Hemisphere) -> Value:
        share = nodes.math("POWER", nearness, hemisphere.squeeze)
        return nodes.mix(share, hemisphere.pole, hemisphere.horizon)

    is_ground = nodes.math("GREATER_THAN", descent, 0.0)
    return nodes.mix(is_ground, half(gradient.sky), half(gradient.ground))


def build(settings: SceneSettings, backdrop: Backdrop) -> bpy.types.World:
    """Return a new world for the scene."""
    world = bpy.data.worlds.new(settings.name)
    nodes = build_on(world)

    is_lighting = nodes.add("LightPath").outputs["Is Diffuse Ray"]
    color = nodes.mix(is_lighting, backdrop.color(nodes), settings.ambient)
    nodes.feed(nodes.find("Background").inputs["Color"], color)
    return world
