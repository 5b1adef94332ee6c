// Files go in, and the command's bytes come out.

import { createHash } from "node:crypto";
import path from "node:path";

import { expect } from "@playwright/test";
import { unzipSync, zipSync } from "fflate";

import type { Report } from "../page/worker/protocol";
import { test } from "./support/app";
import { commandOutputs, readTree, writeTree } from "./support/files";
import { camera, object, scene, square } from "./support/lightwave";
import { SAMPLES } from "./support/paths";

const LIGHTHOUSE = path.join(SAMPLES, "lighthouse");
const ALL_DONE = /^\d+ converted(, \d+ with warnings)?$/;

/** Hashes make a difference between two trees readable. */
function hashes(tree: Record<string, Uint8Array>, prefix = "") {
  const hash = (bytes: Uint8Array) => createHash("sha256").update(bytes).digest("hex");
  return Object.fromEntries(
    Object.entries(tree).map(([name, bytes]) => [prefix + name, hash(bytes)]),
  );
}

test.beforeEach(({ app }) => app.open());

test("the sample is listed with thumbnails, and its scene is shown", async ({ app, page }) => {
  await page.getByRole("button", { name: "Try the sample" }).click();
  await app.expectShown("lighthouse.lws");
  await app.expectSummary(ALL_DONE);

  await expect(app.row("wave.lws")).toBeVisible();
  await expect(app.row("biscuit.lwo").locator("img")).toHaveJSProperty("naturalWidth", 256);
  await expect(page.locator("#statistics")).toContainText("Cameras1");
});

test("a dropped folder gives the command's bytes in every format", async ({ app }) => {
  await app.drop(SAMPLES);
  await app.expectSummary(ALL_DONE);

  for (const format of ["glb", "gltf", "obj", "png"]) {
    const { name, bytes } = await app.download("All as zip", format);
    const { "report.json": report, ...outputs } = unzipSync(bytes);
    const expected = commandOutputs(SAMPLES, path.join(app.folder, format), "--format", format);

    expect(name).toBe(`rightwave-${format}.zip`);
    expect(hashes(outputs)).toEqual(hashes(expected, "samples/"));
    const { files } = JSON.parse(new TextDecoder().decode(report)) as Report;
    expect(new Set(files.flatMap((file) => file.outputs))).toEqual(new Set(Object.keys(outputs)));
  }
});

test("one asset of an archive comes as a file, or as a zip if it has several", async ({ app }) => {
  await app.dropTree({ "coast.zip": zipSync(readTree(LIGHTHOUSE)) });
  await app.row("tower.lwo").click();
  const tower = path.join(LIGHTHOUSE, "Objects/tower.lwo");

  const glb = await app.download("Download");
  const expected = commandOutputs(tower, path.join(app.folder, "glb"));
  expect(hashes({ [glb.name]: glb.bytes })).toEqual(hashes(expected));

  const obj = await app.download("Download", "obj");
  expect(obj.name).toBe("tower-obj.zip");
  expect(hashes(unzipSync(obj.bytes))).toEqual(
    hashes(commandOutputs(tower, path.join(app.folder, "obj"), "--format", "obj")),
  );
});

test("a folder of more than one batch of entries arrives whole", async ({ app }) => {
  const fillers = Array.from({ length: 150 }, (_, index) => [`many/${index}.txt`, "text"] as const);
  const objects = Array.from({ length: 20 }, (_, index) => `many/${index}.lwo`);
  await app.dropTree({
    ...Object.fromEntries(fillers),
    ...Object.fromEntries(objects.map((name) => [name, square({ color: [1, 0, 0] })])),
  });
  await app.expectSummary("20 converted");
});

test("dropping a missing image converts again", async ({ app, page }) => {
  const chooser = page.waitForEvent("filechooser");
  await page.getByRole("button", { name: "Choose files" }).click();
  await (await chooser).setFiles(path.join(LIGHTHOUSE, "Objects/sea.lwo"));

  await app.expectSummary("1 converted, 1 with warnings");
  const diagnostics = page.locator("#diagnostics");
  await expect(diagnostics).toContainText("An image is missing");
  await expect(diagnostics).toContainText("water.tga");
  await expect(diagnostics).not.toContainText("--content-dir");

  await app.drop(path.join(LIGHTHOUSE, "Images"));
  await app.expectSummary("1 converted");
  await expect(diagnostics).not.toContainText("An image is missing");

  const { name, bytes } = await app.download("Download");
  const expected = commandOutputs(path.join(LIGHTHOUSE, "Objects/sea.lwo"), app.folder);
  expect(hashes({ [name]: bytes })).toEqual(hashes(expected));
});

test("an option converts again, as the command's flag would", async ({ app, page }) => {
  const folder = writeTree(path.join(app.folder, "in"), {
    "grey.lwo": square({ color: [0.5, 0.5, 0.5] }),
    "grey.lws": scene(object("grey.lwo"), camera()),
  });
  const chooser = page.waitForEvent("filechooser");
  await page.getByRole("button", { name: "Choose a folder" }).click();
  await (await chooser).setFiles(folder);
  await app.expectShown("grey.lws");

  await page.getByRole("button", { name: "Options" }).click();
  await page.getByLabel("Made with colour management on").check();
  await page.keyboard.press("Escape");

  const { name, bytes } = await app.download("Download");
  const expected = commandOutputs(folder, path.join(app.folder, "out"), "--color-space", "linear");
  expect(expected[name]?.equals(bytes)).toBe(true);
});

test("baking can be made smaller, or turned off", async ({ app, page }) => {
  const satellite = path.join(SAMPLES, "satellite/satellite.lwo");
  await app.drop(satellite);

  for (const [flag, value] of [
    ["--texture-size", "256"],
    ["--bake", "off"],
  ] as const) {
    await page.getByRole("button", { name: "Options" }).click();
    await page.getByLabel("Baked textures").selectOption(value);
    await page.keyboard.press("Escape");

    const { name, bytes } = await app.download("Download");
    const expected = commandOutputs(satellite, path.join(app.folder, value), flag, value);
    expect(hashes({ [name]: bytes })).toEqual(hashes(expected));
  }
});
