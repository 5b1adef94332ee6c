// Diagnostics in plain words. docs/diagnostics.md has the same codes for users of the command.

import type { Diagnostic } from "../worker/protocol";
import { sentence } from "./text";

export interface Wording {
  title: string;
  /** What to do about it on this page. */
  advice?: string;
}

const DROP = "Drop it on this page, alone or in its folder, and the asset is converted again.";
const OTHER_COPY = "Look for another copy of the file.";
const REBUILD = "If it matters, rebuild it in your editor.";

const WORDINGS: Record<string, Wording> = {
  "not-lightwave": { title: "Not a LightWave object or scene" },
  "input-unreadable": { title: "The file cannot be opened" },
  "input-damaged": { title: "The file is too damaged to use", advice: OTHER_COPY },
  "limit-exceeded": {
    title: "Too large to convert here",
    advice: "The rightwave command can use more memory, and can convert a part of a file.",
  },
  "write-failed": { title: "The result could not be written" },
  "internal-error": {
    title: "Rightwave went wrong",
    advice: "The fault is ours. Please report it, with the file.",
  },
  cancelled: { title: "Skipped", advice: "Add the file again to convert it." },

  "file-truncated": { title: "A file ends early", advice: OTHER_COPY },
  "file-damaged": { title: "Part of a file is damaged" },
  "index-out-of-range": { title: "Some parts are broken", advice: "Look for holes in the model." },
  "number-repaired": { title: "An impossible number was replaced" },
  "version-unknown": { title: "An unfamiliar version of the format" },
  "content-unknown": { title: "Something unfamiliar is left out" },
  "encoding-assumed": {
    title: "The alphabet of the names was guessed",
    advice: "If names look wrong, choose their alphabet under Options.",
  },

  "object-not-found": { title: "An object is missing", advice: DROP },
  "object-unreadable": { title: "An object cannot be read", advice: OTHER_COPY },
  "layer-not-found": {
    title: "An object lacks a layer",
    advice: "The scene may have been made with another version of the object.",
  },
  "image-not-found": { title: "An image is missing", advice: DROP },
  "image-unreadable": {
    title: "An image cannot be read",
    advice: "Put a PNG of the same name in its place.",
  },
  "point-cache-unusable": {
    title: "Recorded motion (MDD) is missing or does not fit",
    advice: "Drop the matching MDD file on this page.",
  },
  "path-ambiguous": {
    title: "Several files have the right name",
    advice: "If the wrong one was taken, start over with only this project's folder.",
  },
  "file-substituted": { title: "A similar file stands in" },
  "file-borrowed": {
    title: "A file was taken from another project",
    advice: "If it is the wrong one, start over with only this project's folder.",
  },
  "reference-missing": { title: "A parent, target or goal is missing" },
  "cycle-broken": { title: "Items depended on each other in a circle" },

  "nothing-to-draw": {
    title: "There is nothing to draw",
    advice: "If it has hidden layers, include them under Options.",
  },
  "hidden-geometry": {
    title: "Hidden parts are left out",
    advice: "Options can include an object's hidden layers.",
  },
  "geometry-dropped": { title: "Some geometry is left out" },
  "polygon-degenerate": { title: "Some polygons have no area" },
  "polygon-self-crossing": { title: "Some outlines cross themselves" },
  "curve-approximated": { title: "Curves became straight lines" },
  "vertex-map-missing": { title: "A UV, weight, colour or morph map is missing" },
  "normals-ignored": { title: "Stored normals did not fit the faces" },
  "subdivision-approximated": { title: "Smoothing is close, but not exact" },
  "subdivision-lowered": { title: "Smoothing was reduced" },

  "texture-layer-dropped": { title: "A texture layer is left out", advice: REBUILD },
  "texture-averaged": { title: "A texture became a flat colour", advice: REBUILD },
  "texture-coarsened": { title: "A texture has lost some detail" },
  "texture-approximated": { title: "A texture is close, but not exact" },
  "side-file-unusable": {
    title: "A UView file is missing or does not fit",
    advice: "Add the object's folder, with the matching .uv file in it.",
  },
  "color-key-ignored": {
    title: "A see-through colour is still solid",
    advice: "If this is from LEGO Rock Raiders, turn on colour keys under Options.",
  },
  "surface-frozen": { title: "An animated surface stands still" },
  "shading-dropped": { title: "A shader or surface effect is left out", advice: REBUILD },
  "shading-approximated": { title: "Shading is close, but not exact" },

  "motion-modifier-dropped": { title: "A motion plug-in or expression is left out" },
  "setting-frozen": { title: "An animated setting stands still" },
  "motion-approximated": { title: "Motion is close, but not exact" },
  "ik-approximated": { title: "Limbs may bend a little differently" },
  "animation-needs-extension": { title: "Some changes play only in some viewers" },
  "light-approximated": { title: "Lighting is matched, not copied" },
  "camera-approximated": { title: "A special camera became an ordinary one" },
  "effect-dropped": { title: "A rendering effect is left out" },

  "influences-limited": { title: "Only the strongest bones move each point" },
  "deformation-baked": { title: "A deformation is stored frame by frame" },
  "deformation-approximated": { title: "A deformation is close, but not exact" },
  "deformer-dropped": { title: "A deformation is left out", advice: REBUILD },
  "format-limited": { title: "This format cannot hold everything" },
};

/** The page has its own way to do what these flags do, and a code's advice tells it. */
const REPLACED_FLAGS = /--(content-dir|remap|encoding|layers|archives|color-keys)\b/;
/** A message's last clause, if it names a flag. It has no quotes, so it is no part of a name. */
const FLAG_CLAUSE = /[.;] ((?:(?![.;] )[^"])*--[a-z](?:(?![.;] )[^"])*)$/;

export function wordingOf(code: string): Wording {
  return WORDINGS[code] ?? { title: sentence(code.replaceAll("-", " ")).slice(0, -1) };
}

/** Returns the message as sentences, with its advice for the command marked as such or left out. */
export function plainMessage({ code, message }: Pick<Diagnostic, "code" | "message">): string {
  const clause = FLAG_CLAUSE.exec(message);
  if (!clause?.[1]) return sentence(message);

  let facts = message.slice(0, clause.index);
  // Everything that was dropped is searched, so the list of folders tells nothing.
  if (code.endsWith("-not-found")) facts = facts.replace(/\. Looked in ".*$/, "");

  if (clause[1].includes("--texture-size")) return `${sentence(facts)} Options can allow more.`;
  if (REPLACED_FLAGS.test(clause[1])) return sentence(facts);
  return `${sentence(facts)} With the rightwave command: ${clause[1]}.`;
}
