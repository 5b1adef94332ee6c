"""Gives lights LightWave's brightness and falloff.

The glTF importer leaves each light's `extras` on it as custom properties. A light keeps its power,
which was fitted to the inverse square law that EEVEE follows. Its nodes, which only Cycles reads,
correct that at every distance.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import bpy

from . import timeline
from .light_space import LightSpace
from .nodes import Builder, Value, build_on


@dataclass(frozen=True)
class Lamp:
    """An imported light, with what LightWave said of it."""

    object: bpy.types.Object
    full_power: float
    """The power that stands for an intensity of 100%."""
    peak: float
    """Its highest intensity, where 1 is 100%. It may be negative."""
    falloff: str
    range: float

    @property
    def is_sun(self) -> bool:
        """Whether its rays are parallel."""
        return bool(self.object.data.type == "SUN")

    def falloff_at(self, distance: float) -> float:
        """Return what its intensity is multiplied by at `distance`."""
        if self.falloff == "linear":
            return max(0.0, 1 - distance / self.range)
        return float((self.range / max(distance, 1e-9)) ** _POWERS[self.falloff])


_POWERS = {"none": 0, "inverse": 1, "inverseSquare": 2}


def adopt(objects: Iterable[bpy.types.Object], meter: float) -> list[Lamp]:
    """Return the lamps among `objects`, and delete the lights that only glTF needed."""
    lamps = []
    for owner in [owner for owner in objects if owner.type == "LIGHT"]:
        light = owner.data
        if light.get("fill"):
            bpy.data.lights.remove(light)
            continue

        light.use_shadow = bool(light.get("shadows"))
        owner.visible_diffuse = not light.get("noDiffuse")
        owner.visible_glossy = not light.get("noSpecular")

        # glTF has no negative light, so such a light arrives switched off.
        full_power = light["unit"] * _watts_per_candela(light)
        peak = _peak_power(light) / full_power
        if peak == 0 and light["intensity"] < 0:
            peak = light["intensity"]
            light.energy = peak * full_power

        lamps.append(Lamp(owner, full_power, peak, light["falloff"], light.get("range", 1) * meter))
    return lamps


def _watts_per_candela(light: bpy.types.Light) -> float:
    # This is the glTF importer's "Unitless" conversion. A sun's strength is simply its lux.
    return 1.0 if light.type == "SUN" else 4 * math.pi


def _peak_power(light: bpy.types.Light) -> float:
    curves = [curve for curve in timeline.curves_of(light) if curve.data_path == "energy"]
    powers = [key.co.y for curve in curves for key in curve.keyframe_points]
    return float(max(powers, default=light.energy))


def set_strength(lamp: Lamp, space: LightSpace, gain: float) -> None:
    """Add nodes that make `lamp` show a surface that faces it as LightWave did, times `gain`."""
    if lamp.peak == 0:
        return
    nodes = build_on(lamp.object.data)

    # A surface shows its own colour under pi lux. Cycles multiplies the nodes' result by the power.
    candela = lamp.peak * lamp.full_power / _watts_per_candela(lamp.object.data)
    scale = gain * math.pi / candela

    strength: Value = scale * space.added_light(lamp.peak)
    if lamp.falloff != "none":
        # These nodes compute `space.added_light` for the intensity that is left at a distance.
        level = nodes.math("MULTIPLY_ADD", _falloff(nodes, lamp), lamp.peak, space.ambient)
        linear = nodes.math("POWER", nodes.math("MAXIMUM", level, 0.0), space.gamma)
        strength = nodes.math("MULTIPLY_ADD", linear, scale, -scale * space.linear(space.ambient))
    if not lamp.is_sun:
        # This output undoes Cycles' own inverse square law.
        strength = nodes.add("LightFalloff", strength).outputs["Constant"]

    nodes.feed(nodes.find("Emission").inputs["Strength"], strength)


def _falloff(nodes: Builder, lamp: Lamp) -> Value:
    distance = nodes.add("LightPath").outputs["Ray Length"]
    if lamp.falloff == "linear":
        return nodes.math("MULTIPLY_ADD", distance, -1 / lamp.range, 1.0, clamp=True)
    return nodes.math("POWER", nodes.math("DIVIDE", lamp.range, distance), _POWERS[lamp.falloff])
