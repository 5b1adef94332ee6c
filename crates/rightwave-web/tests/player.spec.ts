// What the player draws. The camera's picture is 4 m wide, so a square of 2 m fills its middle half.

import { expect } from "@playwright/test";

import { test } from "./support/app";
import { camera, envelope, object, pointLight, scene, square } from "./support/lightwave";

const BLACK = [0, 0, 0];
const RED = [255, 0, 0];
const SQUARES = {
  "red.lwo": square({ color: [1, 0, 0] }),
  "green.lwo": square({ color: [0, 1, 0] }),
};

test.beforeEach(({ app }) => app.open());

test("the timeline moves items, even those that share a name", async ({ app, page }) => {
  const items = [object("red.lwo", { x: [9] }), object("red.lwo", { x: [-1, 1] })];
  await app.dropTree({ ...SQUARES, "move.lws": scene(...items, camera()) });
  await app.expectShown("move.lws");
  await app.expectColor(-0.5, 0, RED);
  await app.expectColor(0.5, 0, BLACK);

  await page.getByLabel("Timeline").press("End");
  await expect(page.locator("#time")).toHaveText("1.0 / 1.0 s");
  await app.expectColor(-0.5, 0, BLACK);
  await app.expectColor(0.5, 0, RED);

  await page.getByRole("button", { name: "Play" }).click();
  await expect(page.locator("#time")).toHaveText(/^0\.[1-9]/);
});

test("the timeline steps through the scene's own frames, and a cut is on its frame", async ({
  app,
  page,
}) => {
  // The square jumps to the right at frame 10, which is 0.3 s into the range. The nearest 32-bit
  // float to 0.3 lies above it.
  const jumping = object("red.lwo", { x: [-1, 1] }).replace("Key 1 1 3", "Key 1 1 4");
  const range = "PreviewFirstFrame 7\nPreviewLastFrame 27";
  await app.dropTree({ ...SQUARES, "cut.lws": scene(range, jumping, camera()) });
  await app.expectShown("cut.lws");
  await expect(page.locator("#frame")).toHaveText("Frame 7");
  await expect(page.locator("#time")).toHaveText("0.0 / 2.0 s");

  const timeline = page.getByLabel("Timeline");
  await timeline.fill("2");
  await expect(page.locator("#frame")).toHaveText("Frame 9");
  await app.expectColor(-0.5, 0, RED);

  await timeline.press("ArrowRight");
  await expect(page.locator("#frame")).toHaveText("Frame 10");
  await app.expectColor(0.5, 0, RED);

  await timeline.press("End");
  await expect(page.locator("#frame")).toHaveText("Frame 27");
});

test("scenes that are joined play as clips", async ({ app, page }) => {
  await app.dropTree({
    ...SQUARES,
    "left.lws": scene(object("red.lwo", { x: [-1, -1.1] }), camera()),
    "right.lws": scene(object("red.lwo", { x: [1, 1.1] }), camera()),
  });
  await page.getByRole("button", { name: "Options" }).click();
  await page.getByLabel("Join all scenes as clips").check();
  await page.keyboard.press("Escape");
  await app.expectSummary("1 converted");

  await page.locator("#clip").selectOption({ label: "right" });
  await app.expectColor(0.5, 0, RED);
  await page.locator("#clip").selectOption({ label: "left" });
  await app.expectColor(-0.5, 0, RED);
  await app.expectColor(0.5, 0, BLACK);
});

test("a dissolve fades", async ({ app, page }) => {
  const fading = `${object("red.lwo")}\nObjectDissolve (envelope)\n${envelope(0, 0.8)}`;
  await app.dropTree({ ...SQUARES, "fade.lws": scene(fading, camera()) });
  await app.expectShown("fade.lws");
  await app.expectColor(0, 0, RED);

  await page.getByLabel("Timeline").press("End");
  await app.expectColor(0, 0, [51, 0, 0]);
});

test("each of the scene's cameras can be chosen, and a zoom plays", async ({ app, page }) => {
  const zooming = camera("Side", 3).replace(
    "ZoomFactor 5",
    `ZoomFactor (envelope)\n${envelope(5, 2.5)}`,
  );
  const items = [object("red.lwo"), object("green.lwo", { x: [3] }), camera("Front"), zooming];
  await app.dropTree({ ...SQUARES, "two.lws": scene(...items, "CurrentCamera 0") });
  await app.expectShown("two.lws");
  await app.expectColor(0, 0, RED);

  await page.locator("#view").selectOption({ label: "Side" });
  await app.expectColor(0, 0.4, [0, 255, 0]);

  // The picture is now 8 m wide, and takes in the red square.
  await page.getByLabel("Timeline").press("End");
  await app.expectColor(0, 0.4, BLACK);
  await app.expectColor(-0.75, 0, RED);
});

test("an additive surface adds to the backdrop", async ({ app }) => {
  await app.dropTree({
    "glow.lwo": square({ color: [0.5, 0, 0], isAdditive: true }),
    "glow.lws": scene(object("glow.lwo"), camera(), "SolidBackdrop 1", "BackdropColor 0.2 0 0.8"),
  });
  await app.expectShown("glow.lws");
  await app.expectColor(0, 0.8, [51, 0, 204]);
  await app.expectColor(0, 0, [179, 0, 204]);
});

test("fog and a gradient backdrop are drawn", async ({ app }) => {
  const sky = ["SolidBackdrop 0", "ZenithColor 0 1 0", "SkyColor 0 1 0"];
  const ground = ["GroundColor 1 1 1", "NadirColor 1 1 1"];
  // The square is 10 m away, a quarter of the way into the fog.
  const fog = ["FogType 1", "FogMinDistance 0", "FogMaxDistance 40", "FogColor 0 0 1"];
  const amounts = ["FogMinAmount 0", "FogMaxAmount 1", "BackdropFog 0"];
  const lines = [object("red.lwo"), camera(), ...sky, ...ground, ...fog, ...amounts];
  await app.dropTree({ ...SQUARES, "fog.lws": scene(...lines) });
  await app.expectShown("fog.lws");

  await app.expectColor(0, 0.8, [0, 255, 0]);
  await app.expectColor(0, -0.7, [255, 255, 255]);
  await app.expectColor(0, 0, [191, 0, 64]);
});

test("light adds up in display values, with its true falloff", async ({ app, page }) => {
  // Ambient light of 0.2, and a light that has lost 3/5 of its strength, make 0.6.
  const lamp = pointLight(-3, "LightFalloffType 1", "LightRange 5");
  const ambient = "AmbientColor 1 1 1\nAmbientIntensity 0.2";
  await app.dropTree({
    "wall.lwo": square({ color: [1, 0.5, 0], isLit: true }),
    "lit.lws": scene(ambient, object("wall.lwo"), lamp, camera()),
  });
  await app.expectShown("lit.lws");
  await app.expectColor(0, 0, [153, 77, 0]);

  await page.locator("#lighting").selectOption("studio");
  await app.expectColor(0, 0.8, [0x34, 0x3b, 0x48]);
});

test("dragging leaves the scene's camera, and orbits", async ({ app, page }) => {
  await app.dropTree({ ...SQUARES, "one.lws": scene(object("red.lwo"), camera()) });
  await app.expectShown("one.lws");
  await app.expectColor(0, 0, RED);

  // A drag of half the height is half a turn, and the square has no back.
  const box = (await page.locator("#canvas").boundingBox())!;
  await page.mouse.move(box.x + 20, box.y + 100);
  await page.mouse.down();
  await page.mouse.move(box.x + 20 + box.height / 2, box.y + 100);
  await page.mouse.up();
  await expect(page.locator("#view")).toHaveValue("free");
  await app.expectColor(0, 0, BLACK);
});

test("everything can be done by keyboard", async ({ app, page }) => {
  const tabTo = async (selector: string) => {
    const target = page.locator(selector);
    for (let presses = 0; presses < 20; presses++) {
      if (await target.evaluate((element) => element === document.activeElement)) break;
      await page.keyboard.press("Tab");
    }
    await expect(target).toBeFocused();
  };
  await app.dropTree({
    ...SQUARES,
    "still.lws": scene(object("red.lwo", { x: [0, 0.1] }), camera()),
  });
  await app.expectShown("still.lws");
  await expect(page.getByRole("listbox")).toBeFocused();

  await page.keyboard.press("Home");
  await app.expectShown("green.lwo");
  await page.keyboard.press("ArrowDown");
  await app.expectShown("red.lwo");
  await page.keyboard.press("End");
  await app.expectShown("still.lws");
  await app.expectSummary("3 converted");

  // Eighteen presses are half a turn.
  await tabTo("#canvas");
  for (let presses = 0; presses < 18; presses++) await page.keyboard.press("ArrowLeft");
  await app.expectColor(0, 0, BLACK);
  await page.keyboard.press("f");
  await app.expectColor(0, 0, RED);
  await page.keyboard.press("Space");
  await expect(page.getByRole("button", { name: "Pause" })).toBeVisible();
  await page.keyboard.press("Space");

  await tabTo("#download-one");
  const download = page.waitForEvent("download");
  await page.keyboard.press("Enter");
  expect((await download).suggestedFilename()).toBe("still.glb");
});
