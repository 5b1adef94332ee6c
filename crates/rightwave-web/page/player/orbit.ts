// The free camera, which circles the model by pointer or by keyboard.

import { type Camera, MathUtils, PerspectiveCamera, Sphere, Spherical, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";

/** The first view is from the front right, a little above. Models face +z. */
const FIRST_DIRECTION = new Vector3(0.45, 0.35, 0.82).normalize();
const FIELD_OF_VIEW = 35;

const KEY_ANGLE = Math.PI / 18;
const KEY_ZOOM = 1.15;
/** One key press pans by this part of the distance to the target. */
const KEY_PAN = 0.04;

const ARROWS: Record<string, { right: number; up: number }> = {
  ArrowLeft: { right: -1, up: 0 },
  ArrowRight: { right: 1, up: 0 },
  ArrowUp: { right: 0, up: 1 },
  ArrowDown: { right: 0, up: -1 },
};
const ZOOMS: Record<string, number> = { "+": 1 / KEY_ZOOM, "=": 1 / KEY_ZOOM, "-": KEY_ZOOM };

export class Orbit {
  readonly camera = new PerspectiveCamera(FIELD_OF_VIEW);
  private readonly controls: OrbitControls;
  private bounds = new Sphere(new Vector3(), 1);

  /** `onTakeHold` is called before the user's first move, and `onChange` after each. */
  constructor(
    canvas: HTMLCanvasElement,
    private readonly onTakeHold: () => void,
    onChange: () => void,
  ) {
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.addEventListener("start", onTakeHold);
    this.controls.addEventListener("change", onChange);
    canvas.addEventListener("keydown", (event) => this.press(event));
  }

  /** Moves to where all of `bounds` shows, in a view of the given shape. */
  fit(bounds: Sphere, aspect: number): void {
    this.bounds = bounds;
    this.camera.fov = FIELD_OF_VIEW;

    const halfAngle = Math.atan(
      Math.tan(MathUtils.degToRad(FIELD_OF_VIEW / 2)) * Math.min(1, aspect),
    );
    const distance = bounds.radius / Math.sin(halfAngle);
    this.controls.target.copy(bounds.center);
    this.camera.position.copy(bounds.center).addScaledVector(FIRST_DIRECTION, distance);
    this.controls.update();
  }

  /** Carries on from where another camera stands, circling what lies `distance` ahead of it. */
  startFrom(other: Camera, fieldOfView: number, distance: number): void {
    this.camera.fov = fieldOfView;
    other.getWorldPosition(this.camera.position);

    const ahead = other.getWorldDirection(new Vector3());
    this.controls.target.copy(this.camera.position).addScaledVector(ahead, distance);
    this.controls.update();
  }

  /** Fits the clip planes to the present distance, since models range from rings to planets. */
  prepare(aspect: number): void {
    const { camera, bounds } = this;
    camera.aspect = aspect;
    camera.near = this.controls.getDistance() / 100;
    camera.far = camera.position.distanceTo(bounds.center) + bounds.radius * 100;
    camera.updateProjectionMatrix();
  }

  private press(event: KeyboardEvent): void {
    const arrow = ARROWS[event.key];
    const zoom = ZOOMS[event.key];
    if ((!arrow && !zoom) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    this.onTakeHold();

    const { position, quaternion } = this.camera;
    const { target } = this.controls;
    const place = new Spherical().setFromVector3(position.clone().sub(target));
    place.radius *= zoom ?? 1;

    if (arrow && event.shiftKey) {
      const direction = new Vector3(arrow.right, arrow.up, 0).applyQuaternion(quaternion);
      target.addScaledVector(direction, place.radius * KEY_PAN);
    } else if (arrow) {
      place.theta += arrow.right * KEY_ANGLE;
      place.phi -= arrow.up * KEY_ANGLE;
    }
    position.setFromSpherical(place.makeSafe()).add(target);
    this.controls.update();
  }
}
