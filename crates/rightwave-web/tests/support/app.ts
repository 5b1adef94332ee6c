// The page as a user handles it. Every test also checks that the page raised no error, and asked
// its own server for static files only.

import { readFileSync, readdirSync } from "node:fs";
import path from "node:path";

import { type Page, test as base, expect } from "@playwright/test";
import { PNG } from "pngjs";

import { type Tree, writeTree } from "./files";
import { serve } from "./server";

export class App {
  private drops = 0;

  constructor(
    readonly page: Page,
    private readonly url: string,
    /** A folder for this test's files. */
    readonly folder: string,
  ) {}

  async open() {
    await this.page.goto(this.url);
  }

  /** Drags files and folders from the disk onto the page. */
  async drop(...files: string[]) {
    const session = await this.page.context().newCDPSession(this.page);
    const data = { items: [], files, dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"] as const) {
      await session.send("Input.dispatchDragEvent", { type, x: 500, y: 300, data });
    }
  }

  async dropTree(tree: Tree) {
    const folder = writeTree(path.join(this.folder, `drop-${this.drops++}`), tree);
    await this.drop(...readdirSync(folder).map((name) => path.join(folder, name)));
  }

  row(name: string) {
    return this.page.getByRole("listbox").getByRole("option").filter({ hasText: name });
  }

  async expectSummary(text: string | RegExp) {
    await expect(this.page.locator("#summary")).toHaveText(text);
  }

  /** Waits until the player shows this asset. */
  async expectShown(name: string) {
    await expect(this.page.locator("#asset-name")).toHaveText(name);
    await expect(this.page.locator("#stage-message")).toBeHidden();
  }

  async download(button: "Download" | "All as zip", format = "glb") {
    await this.page.getByLabel("Format").selectOption(format);
    const started = this.page.waitForEvent("download");
    await this.page.getByRole("button", { name: button }).click();

    const download = await started;
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
  }

  /** Returns the player's colour at a point. The largest square in it runs from -1 to 1, y up. */
  async colorAt(x: number, y: number) {
    const { width, height, data } = PNG.sync.read(await this.page.locator("#canvas").screenshot());
    const half = Math.min(width, height) / 2;
    const start =
      (Math.round(height / 2 - y * half) * width + Math.round(width / 2 + x * half)) * 4;
    return [...data.subarray(start, start + 3)];
  }

  /** Waits for a colour, to within 4 levels in 255. */
  async expectColor(x: number, y: number, expected: number[]) {
    const snapped = async () =>
      (await this.colorAt(x, y)).map((level, index) =>
        Math.abs(level - (expected[index] ?? NaN)) <= 4 ? expected[index] : level,
      );
    await expect.poll(snapped).toEqual(expected);
  }
}

export const test = base.extend<{ app: App }>({
  app: async ({ page, context }, use, info) => {
    const server = await serve();
    const faults: string[] = [];

    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => {
      if (message.type() === "error") faults.push(message.text());
    });
    context.on("request", (request) => {
      const url = request.url();
      const isOwn = url.startsWith("blob:") || (url.startsWith(server.url) && !url.includes("?"));
      if (!isOwn || request.method() !== "GET") faults.push(`${request.method()} ${url}`);
    });

    await use(new App(page, server.url, info.outputPath()));
    server.close();
    expect(faults).toEqual([]);
  },
});
