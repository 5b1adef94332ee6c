// The frames of a clip. glTF has only seconds, so the rate and the range come from the `extras`.

import type { Render } from "./document";

/** This is LightWave's default, for a file that states no rate. */
const DEFAULT_RATE = 30;

export class Frames {
  /** The number of steps from the first frame to the last. */
  readonly steps: number;
  private readonly rate: number;

  /** `first` is the scene's number for the frame at time 0, if that is known. */
  constructor(
    readonly duration: number,
    rate?: number,
    private readonly first?: number,
  ) {
    this.rate = rate ?? DEFAULT_RATE;
    this.steps = Math.max(1, Math.round(duration * this.rate));
  }

  /** A scene's only clip lasts for its whole range, even if all motion ends sooner. */
  static ofRange({ frameRate, firstFrame, lastFrame }: Render): Frames {
    return new Frames((lastFrame - firstFrame) / frameRate, frameRate, firstFrame);
  }

  stepAt(seconds: number): number {
    return Math.round(seconds * this.rate);
  }

  /** Returns the frame's number as LightWave showed it. */
  numberAt(seconds: number): number | undefined {
    return this.first === undefined ? undefined : Math.round(this.first) + this.stepAt(seconds);
  }

  secondsAt(step: number): number {
    return roundUpToFloat(Math.min(step / this.rate, this.duration));
  }
}

/** A cut's key lies at the first 32-bit float that is not before its frame, and must be reached. */
function roundUpToFloat(seconds: number): number {
  const float = new DataView(new ArrayBuffer(4));
  float.setFloat32(0, seconds);
  if (float.getFloat32(0) < seconds) float.setUint32(0, float.getUint32(0) + 1);
  return float.getFloat32(0);
}
