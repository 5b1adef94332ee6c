// Writes the smallest objects and scenes whose pictures can be worked out on paper.

import { PNG } from "pngjs";

function numbers(write: "writeFloatBE" | "writeUInt16BE" | "writeUInt32BE", values: number[]) {
  const width = write === "writeUInt16BE" ? 2 : 4;
  const bytes = Buffer.alloc(values.length * width);
  values.forEach((value, index) => bytes[write](value, index * width));
  return bytes;
}

const floats = (...values: number[]) => numbers("writeFloatBE", values);
const shorts = (...values: number[]) => numbers("writeUInt16BE", values);
const tag = (name: string) => Buffer.from(name);

function text(value: string) {
  const bytes = Buffer.from(value);
  return Buffer.concat([bytes, Buffer.alloc(2 - (bytes.length % 2))]);
}

function chunk(name: string, ...parts: Buffer[]) {
  const body = Buffer.concat(parts);
  return Buffer.concat([tag(name), numbers("writeUInt32BE", [body.length]), body]);
}

function subchunk(name: string, ...parts: Buffer[]) {
  const body = Buffer.concat(parts);
  return Buffer.concat([tag(name), shorts(body.length), body]);
}

/** The numbers of a value at the start and, if it changes, one second later. */
type Value = [number[]] | [number[], number[]];

/** Writes values, and gathers the chunks of their envelopes. */
class Values {
  readonly envelopes: Buffer[] = [];

  write(name: string, ...[start, end]: Value) {
    const first = this.envelopes.length + 1;
    for (const [axis, last] of (end ?? []).entries()) {
      const keys = [floats(0, start[axis] ?? 0), floats(1, last)];
      const spans = keys.flatMap((key) => [subchunk("KEY ", key), subchunk("SPAN", tag("LINE"))]);
      this.envelopes.push(chunk("ENVL", shorts(first + axis), ...spans));
    }
    return subchunk(name, floats(...start), shorts(end ? first : 0));
  }
}

/** An image that is projected along z, and repeats. By default it just covers the square. */
interface Projection {
  /** A `#` stands for the digit of a sequence. */
  file: string;
  center?: Value;
  size?: Value;
  rotation?: Value;
  opacity?: Value;
}

function clip(file: string) {
  const [prefix = "", suffix] = file.split("#");
  const source = suffix
    ? subchunk("ISEQ", Buffer.of(1, 0), shorts(0, 0, 0, 9), text(prefix), text(suffix))
    : subchunk("STIL", text(file));
  return chunk("CLIP", numbers("writeUInt32BE", [1]), source);
}

function colorLayer({ center, size, rotation, opacity }: Projection, values: Values) {
  // The normal blending mode is 0, and the value follows without its own header of six bytes.
  const blend = Buffer.concat([shorts(0), values.write("OPAC", ...(opacity ?? [[1]])).subarray(6)]);
  return subchunk(
    "BLOK",
    subchunk("IMAP", text("a"), subchunk("CHAN", tag("COLR")), subchunk("OPAC", blend)),
    subchunk(
      "TMAP",
      values.write("CNTR", ...(center ?? [[0, 0, 0]])),
      values.write("SIZE", ...(size ?? [[2, 2, 2]])),
      values.write("ROTA", ...(rotation ?? [[0, 0, 0]])),
    ),
    subchunk("PROJ", shorts(0)),
    subchunk("AXIS", shorts(2)),
    subchunk("IMAG", shorts(1)),
  );
}

interface Square {
  color: number[];
  /** Whether it shows by light from outside. Otherwise it glows. */
  isLit?: boolean;
  isAdditive?: boolean;
  luminosity?: Value;
  image?: Projection;
  /** How many times its polygon is repeated. */
  copies?: number;
}

/** An LWO2 square of 2 m that faces -z, and so faces the camera of `scene`. */
export function square({ color, isLit, isAdditive, luminosity, image, copies = 1 }: Square) {
  const values = new Values();
  const surface = chunk(
    "SURF",
    text("Paint"),
    text(""),
    values.write("COLR", color),
    values.write("DIFF", [isLit ? 1 : 0]),
    values.write("LUMI", ...(luminosity ?? [[isLit ? 0 : 1]])),
    values.write("ADTR", [isAdditive ? 1 : 0]),
    ...(image ? [colorLayer(image, values)] : []),
  );

  const polygon = shorts(4, 0, 1, 2, 3);
  return chunk(
    "FORM",
    tag("LWO2"),
    chunk("TAGS", text("Paint")),
    chunk("LAYR", shorts(0, 0), floats(0, 0, 0), text("")),
    chunk("PNTS", floats(-1, -1, 0, -1, 1, 0, 1, 1, 0, 1, -1, 0)),
    chunk("POLS", tag("FACE"), Buffer.alloc(polygon.length * copies, polygon)),
    chunk("PTAG", tag("SURF"), shorts(0, 0)),
    ...values.envelopes,
    ...(image ? [clip(image.file)] : []),
    surface,
  );
}

/** A PNG of four quarters in these colours, in reading order. One colour fills it all. */
export function quarters(...colors: number[][]) {
  const side = 64;
  const image = new PNG({ width: side, height: side });
  for (let pixel = 0; pixel < side * side; pixel++) {
    const quarter = (pixel % side < side / 2 ? 0 : 1) + (pixel < (side * side) / 2 ? 0 : 2);
    image.data.set([...(colors[quarter % colors.length] ?? []), 255], pixel * 4);
  }
  return PNG.sync.write(image);
}

/** An envelope that runs straight through these values, a second apart. */
export function envelope(...values: number[]) {
  const keys = values.map((value, second) => `Key ${value} ${second} 3 0 0 0 0 0 0`);
  return ["{ Envelope", values.length, ...keys, "Behaviors 1 1", "}"].join("\n");
}

function motion(x: number[], z: number) {
  const channels = [x, [0], [z], [0], [0], [0], [1], [1], [1]];
  const lines = channels.map((values, index) => `Channel ${index}\n${envelope(...values)}`);
  return ["NumChannels 9", ...lines].join("\n");
}

export function object(file: string, { x = [0], z = 0 } = {}) {
  return `LoadObjectLayer 1 ${file}\nObjectMotion\n${motion(x, z)}`;
}

/** A camera 10 m in front of the origin. Its square picture is 4 m wide there. */
export function camera(name = "Camera", x = 0) {
  const lens = "ZoomFactor 5\nFrameSize 400 400\nPixelAspect 1";
  return `AddCamera\nCameraName ${name}\nCameraMotion\n${motion([x], -10)}\n${lens}`;
}

/** A white point light on the z axis. */
export function pointLight(z: number, ...lines: string[]) {
  const light = `AddLight\nLightName Lamp\nLightMotion\n${motion([0], z)}`;
  return [light, "LightColor 1 1 1\nLightIntensity 1\nLightType 1", ...lines].join("\n");
}

/** A scene of one second, with ten frames. A later line may set another range. */
export function scene(...items: string[]) {
  const range = "FirstFrame 0\nLastFrame 10\nPreviewFirstFrame 0\nPreviewLastFrame 10";
  return ["LWSC\n3\n", range, "FramesPerSecond 10", ...items, ""].join("\n");
}
