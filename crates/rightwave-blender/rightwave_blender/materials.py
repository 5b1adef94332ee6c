"""Adds to the glTF importer's materials what they lack: additive blending, fog and single sides."""

import math

import bpy

from . import timeline
from .extras import Fog
from .light_space import DISPLAY_GAMMA, LightSpace
from .nodes import Builder, Value, build_on
from .world import Backdrop

# The level of a typical surface, for which the fog is matched.
MID_GRAY = 0.5
# The Attribute node's output for a number, which Blender 5 has renamed.
FACTOR = 2


class Shader:
    """The nodes of an imported material, to which more can be added before the output."""

    def __init__(self, material: bpy.types.Material) -> None:
        self.material = material
        self.nodes = build_on(material)
        self._output = self.nodes.find("OutputMaterial").inputs["Surface"]
        self._imported = self._output.links[0].from_node

    @property
    def is_additive(self) -> bool:
        """Whether the surface is only added to what lies behind it."""
        return bool(self.material.get("additive") == 1)

    def make_additive(self) -> None:
        """Let through the share of the background that the surface's alpha holds back."""
        alpha = self._alpha()
        if socket := self._alpha_input():
            # The alpha is the brightness in display values, and Blender blends linear ones.
            alpha = self.nodes.math("POWER", alpha, DISPLAY_GAMMA)
            self.nodes.feed(socket, alpha)

        background = self.nodes.value("BsdfTransparent", self.nodes.mix(alpha, (0,) * 3, (1,) * 3))
        self._finish(self.nodes.value("AddShader", self._result(), background))
        # EEVEE's other method cannot add.
        self.material.surface_render_method = "BLENDED"

    def add_fog(self, fog: Fog, backdrop: Backdrop, space: LightSpace, meter: float) -> None:
        """Fade the surface into the fog's colour, or away if it is additive."""
        nodes = self.nodes
        amount = _fog_amount(nodes, fog, space, meter)

        if self.is_additive:
            haze = nodes.value("BsdfTransparent")
        else:
            haze = nodes.value("Emission", fog.color or backdrop.color(nodes))
            amount = nodes.math("MULTIPLY", amount, self._alpha())
        self._finish(nodes.value("MixShader", amount, self._result(), haze))

    def hide_back(self) -> None:
        """Let the camera see through the surface from behind. Cycles has no setting for that."""
        nodes = self.nodes
        is_back = nodes.add("NewGeometry").outputs["Backfacing"]
        is_hidden = nodes.math("MULTIPLY", is_back, nodes.add("LightPath").outputs["Is Camera Ray"])
        clear = nodes.value("BsdfTransparent")
        self._finish(nodes.value("MixShader", is_hidden, self._result(), clear))

    def _result(self) -> bpy.types.NodeSocket:
        return self._output.links[0].from_socket

    def _finish(self, shader: bpy.types.NodeSocket) -> None:
        self.nodes.feed(self._output, shader)

    def _alpha_input(self) -> bpy.types.NodeSocket | None:
        """Return the input for the imported surface's alpha. An opaque, unlit one has none."""
        if self._imported.type != "MIX_SHADER":
            return self._imported.inputs.get("Alpha")

        # An unlit surface is mixed with a clear one: first by the kind of ray, then by alpha.
        socket = self._imported.inputs[0]
        is_by_ray = socket.is_linked and socket.links[0].from_node.type == "LIGHT_PATH"
        return None if is_by_ray else socket

    def _alpha(self) -> Value:
        """Return what gives the imported surface its alpha."""
        socket = self._alpha_input()
        if socket is None:
            return 1.0
        if socket.is_linked:
            return socket.links[0].from_socket

        # A constant moves to a node of its own, with its animation, so that it can feed two inputs.
        alpha = self.nodes.value("Value", label="Alpha")
        alpha.default_value = socket.default_value
        for curve in timeline.curves_of(self.nodes.tree):
            if curve.data_path == socket.path_from_id("default_value"):
                curve.data_path = alpha.path_from_id("default_value")
        self.nodes.feed(socket, alpha)
        return alpha


def _fog_amount(nodes: Builder, fog: Fog, space: LightSpace, meter: float) -> Value:
    distance = nodes.add("CameraData").outputs["View Distance"]
    near = fog.min_distance * meter
    far = max(fog.max_distance * meter, near + 1e-4 * abs(near) + 1e-9)

    remaining = nodes.value("MapRange", distance, near, far, 1.0, 0.0)
    thinness = nodes.math("POWER", remaining, fog.exponent)
    amount = nodes.value("MapRange", thinness, 0.0, 1.0, fog.max_amount, fog.min_amount)

    # The importer makes a node's extras the object's custom properties. A missing one reads as 0.
    immunity = nodes.add("Attribute", attribute_type="OBJECT", attribute_name="fogImmunity")
    share = nodes.math("SUBTRACT", immunity.outputs[FACTOR], 1.0)
    clear = nodes.math("MULTIPLY_ADD", amount, share, 1.0)
    return nodes.math("SUBTRACT", 1.0, nodes.math("POWER", clear, _clear_exponent(fog, space)))


def _clear_exponent(fog: Fog, space: LightSpace) -> float:
    """Return the power that makes half fog look as it did, although it is now mixed linearly."""
    level = space.level_of(fog.color) if fog.color else MID_GRAY
    if math.isclose(level, MID_GRAY, abs_tol=0.01):
        return 1.0

    surface, haze = space.linear(MID_GRAY), space.linear(level)
    wanted = space.linear((MID_GRAY + level) / 2)
    return -math.log2((wanted - haze) / (surface - haze))
