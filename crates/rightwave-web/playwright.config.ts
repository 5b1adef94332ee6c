import { existsSync } from "node:fs";
import path from "node:path";

import { defineConfig } from "@playwright/test";

/** Returns the browser that CHROMIUM names, or else the first one on the search path. */
function chromium(): string | undefined {
  const folders = process.env.PATH?.split(path.delimiter) ?? [];
  const candidates = ["chromium", "chromium-browser", "google-chrome"].flatMap((name) =>
    folders.map((folder) => path.join(folder, name)),
  );
  return process.env.CHROMIUM ?? candidates.find((candidate) => existsSync(candidate));
}

export default defineConfig({
  testDir: "tests",
  reporter: "list",
  forbidOnly: true,
  workers: 1,
  // Every wait is for a condition. These limits are only reached when a test fails.
  timeout: 300_000,
  expect: { timeout: 90_000 },
  use: {
    viewport: { width: 1100, height: 640 },
    // Nothing then plays until a test says so.
    contextOptions: { reducedMotion: "reduce" },
    launchOptions: {
      executablePath: chromium(),
      // WebGL is drawn in software, so that no graphics card is needed.
      args: ["--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--disable-quic"],
    },
  },
});
