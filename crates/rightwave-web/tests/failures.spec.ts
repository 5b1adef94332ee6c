// Whatever goes wrong with one file, the others still convert.

import { readFileSync, readdirSync } from "node:fs";
import path from "node:path";

import { type Page, expect } from "@playwright/test";
import { unzipSync } from "fflate";

import { test } from "./support/app";
import { camera, object, scene, square } from "./support/lightwave";
import { SITE } from "./support/paths";

const RED = square({ color: [1, 0, 0] });

/** Runs a script in each worker, before the worker's own. */
async function prependToWorker(page: Page, script: string) {
  const name = readdirSync(path.join(SITE, "assets")).find((name) => name.startsWith("worker-"));
  const body = script + readFileSync(path.join(SITE, "assets", name ?? ""), "utf8");
  await page.route(`**/${name}`, (route) =>
    route.fulfill({ contentType: "text/javascript", body }),
  );
}

/** Leaves each worker only 48 MiB of WebAssembly's 4 GiB, by taking the rest at its start. */
const SCARCE_MEMORY = `{
  const instantiate = WebAssembly.instantiate;
  WebAssembly.instantiate = async (...given) => {
    const instance = await instantiate(...given);
    const { memory } = instance.exports;
    memory.grow(65536 - 768 - memory.buffer.byteLength / 65536);
    return instance;
  };
}`;

/** Runs a statement inside the converter whenever it reads more than `bytes` of a file at once. */
const onReading = (bytes: number, statement: string) => `{
  const instantiate = WebAssembly.instantiate;
  WebAssembly.instantiate = (module, imports) => {
    for (const functions of Object.values(imports)) {
      const name = Object.keys(functions).find((name) => name.includes("readInto"));
      const read = functions[name];
      if (read) functions[name] = (...given) => {
        if (given.at(-1) > ${bytes}) { ${statement} }
        return read(...given);
      };
    }
    return instantiate(module, imports);
  };
}`;
const TRAP = `throw new WebAssembly.RuntimeError("memory access out of bounds");`;

test("a bad file fails alone, and the zip's report says why", async ({ app, page }) => {
  await app.open();
  await app.dropTree({ "a.lwo": RED, "bad.lwo": "This is a letter.", "c.lwo": RED });
  await app.expectSummary("2 converted, 1 failed");

  await app.row("bad.lwo").click();
  await expect(page.locator("#diagnostics")).toContainText("Not a LightWave object or scene");
  await expect(page.getByRole("button", { name: "Download" })).toBeDisabled();

  const files = unzipSync((await app.download("All as zip")).bytes);
  expect(Object.keys(files)).toEqual(["a.glb", "c.glb", "report.json"]);
  expect(new TextDecoder().decode(files["report.json"])).toContain("not-lightwave");
  await expect(page.getByRole("alert")).toContainText("lacks 1 file");
});

test("running out of memory costs that file only", async ({ app, page }) => {
  await prependToWorker(page, SCARCE_MEMORY);
  await app.open();
  const huge = square({ color: [1, 0, 0], copies: 2_000_000 });
  await app.dropTree({ "a.lwo": RED, "huge.lwo": huge, "z.lwo": RED });
  await app.expectSummary("2 converted, 1 failed");

  await app.row("huge.lwo").click();
  await expect(page.locator("#diagnostics")).toContainText("more memory than the browser gives");
  await app.row("z.lwo").click();
  await app.expectShown("z.lwo");
});

test("a trap, which is how a panic ends, costs that file only", async ({ app, page }) => {
  await prependToWorker(page, onReading(2000, TRAP));
  await app.open();
  await app.dropTree({
    "a.lwo": RED,
    "cursed.lwo": square({ color: [1, 0, 0], copies: 1000 }),
    // An archive is read while the inputs are still being found.
    "cursed.zip": Buffer.concat([Buffer.from("PK\x03\x04"), Buffer.alloc(5000)]),
    "z.lwo": RED,
  });
  await app.expectSummary("2 converted, 2 failed");

  for (const name of ["cursed.lwo", "cursed.zip"]) {
    await app.row(name).click();
    await expect(page.locator("#diagnostics")).toContainText("Rightwave went wrong");
  }
});

test("a file that takes too long can be skipped", async ({ app, page }) => {
  await prependToWorker(page, onReading(2000, "for (;;);"));
  await app.open();
  await app.dropTree({
    "a.lwo": RED,
    "slow.lwo": square({ color: [1, 0, 0], copies: 1000 }),
    "z.lwo": RED,
  });
  await app.expectSummary("Converting 2 of 3…");

  await page.getByRole("button", { name: "Skip this file" }).click();
  await app.expectSummary("2 converted, 1 failed");
  await expect(app.row("slow.lwo")).toContainText("Failed");
});

test("names stay text", async ({ app, page }) => {
  const markup = "<b id=bold>&amp;";
  await app.open();
  await app.dropTree({
    [`${markup}/${markup}.lws`]: scene(object(`${markup}.lwo`), camera(markup)),
  });
  await app.expectShown(`${markup}.lws`);

  await expect(app.row(markup).locator(".folder")).toHaveText(markup);
  await expect(page.locator("#diagnostics")).toContainText(`"${markup}.lwo" was not found`);
  await expect(page.locator("#view")).toContainText(markup);
  await expect(page.locator("#bold")).toHaveCount(0);
});

test("files with nothing to convert say so, and one can start over", async ({ app, page }) => {
  await app.open();
  await app.dropTree({ "notes.txt": "Nothing to see." });
  await expect(page.locator("#stage-message")).toContainText("No LightWave object or scene");

  await page.getByRole("button", { name: "Start over" }).click();
  await expect(page.getByRole("button", { name: "Choose a folder" })).toBeFocused();
});
