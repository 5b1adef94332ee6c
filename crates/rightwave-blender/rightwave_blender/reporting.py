"""Shows the diagnostics of an import: in the status bar, in a pop-up, and whole in a text."""

import textwrap
from collections.abc import Sequence

import bpy

from .command import Conversion

TEXT_NAME = "Rightwave report"
POPUP_MESSAGES = 8
POPUP_COLUMNS = 100


def show(
    operator: bpy.types.Operator, context: bpy.types.Context, conversions: Sequence[Conversion]
) -> None:
    """Tell the user what became of each file."""
    _write_text(conversions)

    imported = sum(conversion.glb is not None for conversion in conversions)
    problems = [
        f"{conversion.source.name}: {diagnostic.message}"
        for conversion in conversions
        for diagnostic in conversion.diagnostics
        if diagnostic.severity != "note"
    ]
    if not imported:
        # Blender shows an error in a pop-up of its own, and raises it in a script.
        operator.report({"ERROR"}, "\n".join(problems) or "No LightWave object or scene was found")
        return

    for problem in problems:
        operator.report({"WARNING"}, problem)
    summary = f"Imported {imported} of {len(conversions)}; see the text “{TEXT_NAME}”"
    operator.report({"WARNING" if problems else "INFO"}, summary)

    if problems and context.window and not bpy.app.background:
        _show_popup(context, problems, summary)


def _write_text(conversions: Sequence[Conversion]) -> None:
    lines = []
    for conversion in conversions:
        lines.append(f"{conversion.source}: {'imported' if conversion.glb else 'failed'}")
        lines += [f"    {diagnostic}" for diagnostic in conversion.diagnostics]

    text = bpy.data.texts.get(TEXT_NAME) or bpy.data.texts.new(TEXT_NAME)
    text.from_string("\n".join(lines) + "\n")


def _show_popup(context: bpy.types.Context, problems: Sequence[str], summary: str) -> None:
    def draw(menu: bpy.types.Menu, _context: bpy.types.Context) -> None:
        for problem in problems[:POPUP_MESSAGES]:
            for number, line in enumerate(textwrap.wrap(problem, POPUP_COLUMNS)):
                menu.layout.label(text=line, icon="BLANK1" if number else "ERROR", translate=False)
        if len(problems) > POPUP_MESSAGES:
            menu.layout.label(text=f"and {len(problems) - POPUP_MESSAGES} more", icon="BLANK1")

    context.window_manager.popup_menu(draw, title=summary, icon="IMPORT")
