// Draws one model, through the free camera or one of the scene's. It draws only when asked to.

import { type PerspectiveCamera, Raycaster, Scene, Vector2, Vector3, WebGLRenderer } from "three";

import { SceneLook } from "./look";
import type { Clip, Model, SceneCamera } from "./model";
import { Orbit } from "./orbit";
import { STUDIO_BACKGROUND, Studio } from "./studio";

const MAX_PIXEL_RATIO = 2;

export class Player {
  model?: Model;
  clip?: Clip;
  seconds = 0;
  isPlaying = false;
  /** With none, the view is the free camera's. */
  sceneCamera?: SceneCamera;
  usesSceneLook = false;

  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly studio = new Studio();
  private readonly orbit: Orbit;
  private look?: SceneLook;
  private isFrameRequested = false;
  private lastTick?: number;

  /** Throws if the browser has no WebGL 2. `onDrawn` is called after each frame. */
  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly onDrawn: () => void,
  ) {
    this.renderer = new WebGLRenderer({ canvas, antialias: true, alpha: true });
    this.scene.add(this.studio.key);

    const redraw = (): void => this.redraw();
    this.orbit = new Orbit(canvas, () => this.leaveSceneCamera(), redraw);
    new ResizeObserver(redraw).observe(canvas);
    canvas.addEventListener("webglcontextrestored", redraw);
  }

  /** Shows a model from its start, as its scene would if it has one, and disposes of the last. */
  setModel(model: Model | undefined): void {
    this.look?.dispose();
    this.model?.root.removeFromParent();
    this.model?.dispose();

    this.model = model;
    this.look = model && new SceneLook(model);
    this.clip = model?.clips[0];
    this.sceneCamera = model?.cameras[0];
    this.usesSceneLook = this.hasSceneLook;
    this.seconds = 0;
    this.isPlaying = false;
    if (!model || !this.look) return;

    this.scene.add(model.root, this.look.backdrop);
    model.pose(this.clip, 0);
    this.orbit.fit(model.bounds(), this.aspect);
    this.redraw();
  }

  get hasSceneLook(): boolean {
    return this.model?.environment !== undefined;
  }

  get duration(): number {
    return this.clip?.frames.duration ?? 0;
  }

  /** Turns to the free camera, and frames the whole model. */
  fit(): void {
    this.sceneCamera = undefined;
    if (this.model) this.orbit.fit(this.model.bounds(), this.aspect);
    this.redraw();
  }

  /** Asks for a frame. Call it after changing any field. */
  redraw(): void {
    if (this.isFrameRequested) return;
    this.isFrameRequested = true;

    requestAnimationFrame((now) => {
      this.isFrameRequested = false;
      this.advance(now);
      this.draw();
      if (this.isPlaying) this.redraw();
    });
  }

  private get aspect(): number {
    return Math.max(1, this.canvas.clientWidth) / Math.max(1, this.canvas.clientHeight);
  }

  private advance(now: number): void {
    if (this.isPlaying && this.duration > 0) {
      const elapsed = (now - (this.lastTick ?? now)) / 1000;
      this.seconds = (this.seconds + elapsed) % this.duration;
    }
    this.lastTick = this.isPlaying ? now : undefined;
  }

  private draw(): void {
    const { model, look, scene, studio, usesSceneLook } = this;
    if (!model || !look) return;
    model.pose(this.clip, this.seconds);

    const camera = this.sceneCamera?.camera ?? this.orbit.camera;
    this.orbit.prepare(this.aspect);
    camera.updateProjectionMatrix();
    camera.updateMatrixWorld();

    look.prepare(usesSceneLook, camera);
    studio.follow(camera);
    studio.key.visible = !usesSceneLook;
    scene.environment = usesSceneLook ? null : studio.surroundings;

    this.frame(camera);
    this.renderer.render(scene, camera);
    this.onDrawn();
  }

  /** Clears the canvas, and confines drawing to its largest part that has the camera's shape. */
  private frame(camera: PerspectiveCamera): void {
    const { renderer, canvas } = this;
    const whole = new Vector2(canvas.clientWidth, canvas.clientHeight);
    const ratio = Math.min(devicePixelRatio, MAX_PIXEL_RATIO);
    if (!renderer.getSize(new Vector2()).equals(whole) || renderer.getPixelRatio() !== ratio) {
      renderer.setDrawingBufferSize(whole.x, whole.y, ratio);
    }

    renderer.setScissorTest(false);
    renderer.setClearAlpha(0);
    renderer.clear();

    const width = Math.min(whole.x, whole.y * camera.aspect);
    const height = width / camera.aspect;
    const area = [(whole.x - width) / 2, (whole.y - height) / 2, width, height] as const;
    renderer.setViewport(...area);
    renderer.setScissor(...area);
    renderer.setScissorTest(true);
    renderer.setClearColor(STUDIO_BACKGROUND, 1);
  }

  /** Hands the view to the free camera, which then circles whatever was in the middle of it. */
  private leaveSceneCamera(): void {
    const { model } = this;
    const camera = this.sceneCamera?.camera;
    if (!model || !camera) return;

    const ray = new Raycaster();
    ray.setFromCamera(new Vector2(), camera);
    const hits = ray.intersectObjects(model.drawables, false);
    const hit = hits.find(({ face, distance }) => face && distance > camera.near);

    const { center, radius } = model.bounds();
    const toCenter = camera.getWorldPosition(new Vector3()).distanceTo(center);
    this.orbit.startFrom(camera, camera.fov, hit?.distance ?? Math.max(toCenter, radius / 10));
    this.sceneCamera = undefined;
    this.redraw();
  }
}
