"""Builds shader nodes as one would write a formula."""

from collections.abc import Sequence
from typing import TypeAlias

import bpy

Value: TypeAlias = bpy.types.NodeSocket | float | Sequence[float]
"""What can feed an input: another node's output, a number, or a colour."""

COLUMN_WIDTH = 200


class Builder:
    """Adds nodes to a tree, in a row below the nodes that it has."""

    def __init__(self, tree: bpy.types.NodeTree) -> None:
        self.tree = tree
        self._x = min((node.location.x for node in tree.nodes), default=0)
        self._y = min((node.location.y for node in tree.nodes), default=0) - 2 * COLUMN_WIDTH

    def add(self, kind: str, *inputs: Value, **settings: object) -> bpy.types.Node:
        """Add a `ShaderNode<kind>`, and feed its first inputs in order."""
        node = self.tree.nodes.new(f"ShaderNode{kind}")
        node.location = (self._x, self._y)
        self._x += COLUMN_WIDTH

        for name, setting in settings.items():
            setattr(node, name, setting)
        # A node keeps the inputs of all its modes, and only those of the present one are enabled.
        sockets = [socket for socket in node.inputs if socket.enabled]
        for socket, value in zip(sockets, inputs, strict=False):
            self.feed(socket, value)
        return node

    def value(self, kind: str, *inputs: Value, **settings: object) -> bpy.types.NodeSocket:
        """Do as `add` does, and return the node's first output."""
        outputs = self.add(kind, *inputs, **settings).outputs
        return next(socket for socket in outputs if socket.enabled)

    def math(self, operation: str, *inputs: Value, clamp: bool = False) -> bpy.types.NodeSocket:
        """Add a Math node, whose result can be clamped to 0..1."""
        return self.value("Math", *inputs, operation=operation, use_clamp=clamp)

    def mix(self, share: Value, first: Value, second: Value) -> bpy.types.NodeSocket:
        """Add a node that goes from one colour to another as `share` goes from 0 to 1."""
        return self.value("Mix", share, first, second, data_type="RGBA")

    def feed(self, socket: bpy.types.NodeSocket, value: Value) -> None:
        """Link an input to an output, or set it to a constant."""
        if isinstance(value, bpy.types.NodeSocket):
            self.tree.links.new(value, socket)
        elif isinstance(value, Sequence) and socket.type == "RGBA":
            socket.default_value = (*value, 1.0)
        else:
            socket.default_value = value

    def find(self, kind: str) -> bpy.types.Node:
        """Return the tree's first `ShaderNode<kind>`. Names can be translated, so will not do."""
        return next(node for node in self.tree.nodes if node.bl_idname == f"ShaderNode{kind}")


def build_on(owner: bpy.types.World | bpy.types.Light | bpy.types.Material) -> Builder:
    """Return a builder for the nodes of a world, a light or a material."""
    if owner.node_tree is None:
        owner.use_nodes = True
    return Builder(owner.node_tree)
