import { defineConfig } from "vite";

export default defineConfig({
  root: "page",
  // Relative addresses let the page be served from any folder.
  base: "./",
  worker: { format: "es" },
  build: {
    outDir: "../../../target/dist/web",
    emptyOutDir: true,
    // The page's security policy refuses data: addresses.
    assetsInlineLimit: 0,
    // three.js alone is larger than the default.
    chunkSizeWarningLimit: 1000,
    license: { fileName: "licenses.txt" },
  },
});
