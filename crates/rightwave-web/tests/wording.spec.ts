// The command's messages, as the page words them.

import { expect, test } from "@playwright/test";

import { plainMessage, wordingOf } from "../page/ui/wording";

test("advice that the page replaces is left out, and other advice is marked", () => {
  const missing = 'image "a. --b.tga" was not found. Looked in ".". Name it with --content-dir';
  expect(plainMessage({ code: "image-not-found", message: missing })).toBe(
    'Image "a. --b.tga" was not found.',
  );

  const limit = "too many keys; choose fewer frames with --range";
  expect(plainMessage({ code: "limit-exceeded", message: limit })).toBe(
    "Too many keys. With the rightwave command: choose fewer frames with --range.",
  );
});

test("a file's name keeps its letter case", () => {
  const message = 'hull.png stands in for "hull.iff"';
  expect(plainMessage({ code: "file-substituted", message })).toBe(`${message}.`);
});

test("a code without a wording is shown by its own words", () => {
  expect(wordingOf("sound-dropped").title).toBe("Sound dropped");
});
