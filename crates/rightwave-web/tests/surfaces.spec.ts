// Surfaces that move. The camera's picture is 4 m wide, so a point of it is half of one in metres.

import { type App, test } from "./support/app";
import type { Tree } from "./support/files";
import { camera, object, quarters, scene, square } from "./support/lightwave";

const RED = [255, 0, 0];
const GREEN = [0, 255, 0];
const BLUE = [0, 0, 255];
const WHITE = [255, 255, 255];
const IMAGES = { "four.png": quarters(RED, GREEN, BLUE, WHITE) };

async function show(app: App, surface: Partial<Parameters<typeof square>[0]>, images: Tree) {
  await app.open();
  await app.dropTree({
    ...images,
    "square.lwo": square({ color: [1, 1, 1], ...surface }),
    "square.lws": scene("AmbientColor 1 1 1\nAmbientIntensity 0.2", object("square.lwo"), camera()),
  });
  await app.expectShown("square.lws");
}

test("a texture slides", async ({ app, page }) => {
  const rest = [0, 0, 0];
  await show(app, { image: { file: "four.png", center: [rest, [0.5, 0.5, 0]] } }, IMAGES);
  await app.expectColor(0.125, 0.125, GREEN);

  // The quarters now meet at (0.5 m, 0.5 m).
  await page.getByLabel("Timeline").press("End");
  await app.expectColor(0.125, 0.125, BLUE);
  await app.expectColor(0.375, 0.125, WHITE);
});

test("a texture turns while it narrows", async ({ app, page }) => {
  const [rest, banked, wide, narrow] = [
    [0, 0, 0],
    [0, 0, Math.PI / 2],
    [2, 2, 2],
    [1, 2, 2],
  ];
  await show(
    app,
    { image: { file: "four.png", rotation: [rest, banked], size: [wide, narrow] } },
    IMAGES,
  );
  await app.expectColor(-0.25, 0.125, RED);

  // The image's top now lies to the left, and its width repeats upward every metre.
  await page.getByLabel("Timeline").press("End");
  await app.expectColor(-0.25, 0.125, GREEN);
  await app.expectColor(-0.25, 0.375, RED);
  await app.expectColor(0.25, 0.125, WHITE);
});

test("luminosity follows its envelope", async ({ app, page }) => {
  await show(app, { color: [1, 0.5, 0], isLit: true, luminosity: [[0], [0.3]] }, {});
  await app.expectColor(0, 0, [51, 26, 0]);

  // glTF emits 30% of the linear colour, which is (0.584, 0.281, 0) in sRGB. The ambient light adds.
  await page.getByLabel("Timeline").press("End");
  await app.expectColor(0, 0, [200, 97, 0]);
});

test("an image sequence plays", async ({ app, page }) => {
  const images = { "fire0.png": quarters(RED), "fire1.png": quarters(GREEN) };
  await show(app, { image: { file: "fire#.png" } }, images);
  await app.expectColor(0, 0, RED);

  await page.getByLabel("Timeline").press("End");
  await app.expectColor(0, 0, GREEN);
});

test("a layer that fades plays as snapshots", async ({ app, page }) => {
  const image = { file: "four.png", opacity: [[1], [0]] as [number[], number[]] };
  await show(app, { color: [0, 0, 1], image }, IMAGES);
  await app.expectColor(-0.25, 0.25, RED);

  // At frame 4, 60% of the image lies over the surface's blue.
  await page.getByLabel("Timeline").fill("4");
  await app.expectColor(-0.25, 0.25, [153, 0, 102]);
  await page.getByLabel("Timeline").press("End");
  await app.expectColor(-0.25, 0.25, BLUE);
});
