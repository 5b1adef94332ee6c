"""The import operator, its menu entry, and the handler for dropped files."""

import tempfile
from pathlib import Path

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    StringProperty,
)
from bpy_extras.io_utils import ImportHelper, poll_file_object_drop

from . import command, importing, reporting

EXTENSIONS = (".lwo", ".lws", ".lxo")


class ImportLightWave(bpy.types.Operator, ImportHelper):
    """Import LightWave 3D objects and scenes"""

    bl_idname = "import_scene.rightwave"
    bl_label = "Import LightWave"
    bl_options = {"REGISTER", "UNDO", "PRESET"}

    # Blender reads an operator's properties from its annotations.
    filter_glob: StringProperty(
        default=";".join(f"*{extension}" for extension in EXTENSIONS), options={"HIDDEN"}
    )
    directory: StringProperty(subtype="DIR_PATH", options={"HIDDEN", "SKIP_SAVE", "SKIP_PRESET"})
    files: CollectionProperty(
        type=bpy.types.OperatorFileListElement, options={"HIDDEN", "SKIP_SAVE", "SKIP_PRESET"}
    )

    use_scene_settings: BoolProperty(
        name="Scene Settings",
        description="Take the frame rate, range, resolution, camera and world from a scene",
        default=True,
    )
    content_dir: StringProperty(
        name="Content Directory",
        description="A folder in which objects and images are looked for first",
    )
    encoding: StringProperty(
        name="Code Page",
        description="The encoding of names, such as windows-1251, shift_jis or macintosh. "
        "Leave it empty to have it guessed",
    )
    scale: FloatProperty(
        name="Scale", description="Multiply every length", default=1.0, min=1e-6, max=1e6
    )
    use_hidden_layers: BoolProperty(
        name="Hidden Layers", description="Import the hidden layers of a lone object too"
    )
    subdivide: IntProperty(
        name="Subdivision",
        description="Rounds of subdivision for cages. 0 keeps the cage, and -1 follows the file",
        default=-1,
        min=-1,
        soft_max=4,
    )
    range: EnumProperty(
        name="Frames",
        description="The frames of a scene to import",
        items=[
            ("preview", "Preview Range", "The frames that Layout plays"),
            ("render", "Render Range", "The frames that LightWave renders"),
        ],
    )
    color_space: EnumProperty(
        name="Colors",
        description="What the stored colors mean",
        items=[
            ("srgb", "sRGB", "Work made without color management, as before LightWave 10"),
            ("linear", "Linear", "Work made with color management on"),
        ],
    )
    use_baking: BoolProperty(
        name="Bake Textures",
        description="Turn procedurals, gradients and mixed mappings into images. "
        "Without this they show as their averages",
        default=True,
    )
    texture_size: IntProperty(
        name="Texture Size",
        description="The longest side of a baked image. At 0, the layers decide",
        subtype="PIXEL",
        min=0,
        max=8192,
    )
    use_color_keys: BoolProperty(
        name="Color Keys",
        description="Cut palette entry nnn out of images named Annn_..., as LEGO Rock Raiders does",
    )

    def invoke(self, context: bpy.types.Context, _event: bpy.types.Event) -> set[str]:
        """Ask for files, or only for the options if files were dropped."""
        outcome: set[str] = self.invoke_popup(context)
        return outcome

    def execute(self, context: bpy.types.Context) -> set[str]:
        """Import each chosen file. One that fails does not stop the rest."""
        sources = self._sources()
        if not sources:
            self.report({"ERROR"}, "Choose a LightWave object or scene")
            return {"CANCELLED"}

        conversions: list[command.Conversion] = []
        try:
            for source in sources:
                conversions += self._import(context, source)
        except command.CommandError as error:
            self.report({"ERROR"}, str(error))
        else:
            reporting.show(self, context, conversions)

        has_imported = any(conversion.glb for conversion in conversions)
        return {"FINISHED"} if has_imported else {"CANCELLED"}

    def _sources(self) -> list[Path]:
        folder = Path(bpy.path.abspath(self.directory))
        chosen = [folder / file.name for file in self.files if file.name]
        # A script gives only `filepath`. So does the file browser, if no file was chosen in it.
        paths = chosen or [Path(bpy.path.abspath(self.filepath))]
        return [path for path in paths if not path.is_dir()]

    def _import(self, context: bpy.types.Context, source: Path) -> list[command.Conversion]:
        with tempfile.TemporaryDirectory(prefix="rightwave-") as folder:
            conversions = command.convert(source, Path(folder), self._flags())
            for conversion in conversions:
                if conversion.glb:
                    importing.import_glb(context, conversion.glb, self.use_scene_settings)
        return conversions

    def _flags(self) -> list[str]:
        flags = [f"--scale={self.scale:.7g}", f"--range={self.range}"]
        if self.color_space == "linear":
            flags.append("--color-space=linear")
        if self.content_dir:
            flags.append(f"--content-dir={bpy.path.abspath(self.content_dir)}")
        if self.encoding:
            flags.append(f"--encoding={self.encoding}")
        if self.use_hidden_layers:
            flags.append("--layers=all")
        if self.subdivide >= 0:
            flags.append(f"--subdivide={self.subdivide}")
        if not self.use_baking:
            flags.append("--bake=off")
        if self.texture_size:
            flags.append(f"--texture-size={self.texture_size}")
        if self.use_color_keys:
            flags.append("--color-keys")
        return flags


class LightWaveFileHandler(bpy.types.FileHandler):
    """Imports the files that are dropped on the 3D viewport or the outliner."""

    bl_idname = "IO_FH_rightwave"
    bl_label = "LightWave"
    bl_import_operator = ImportLightWave.bl_idname
    bl_file_extensions = ";".join(EXTENSIONS)

    @classmethod
    def poll_drop(cls, context: bpy.types.Context) -> bool:
        """Accept a drop wherever Blender's own importers do."""
        return bool(poll_file_object_drop(context))


CLASSES = (ImportLightWave, LightWaveFileHandler)


def add_to_menu(menu: bpy.types.Menu, _context: bpy.types.Context) -> None:
    """Draw the entry of File > Import."""
    menu.layout.operator(ImportLightWave.bl_idname, text="LightWave (.lwo, .lws)")
