import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  resolve: {
    // The build writes this module; src/ has only its types.
    alias: { "./embedded-kernels.js": fileURLToPath(new URL("build/lib/mobile/embedded-kernels.js", import.meta.url)) },
  },
  test: {
    include: ["tests/**/*.test.ts"],
    tags: [{ name: "slow" }],
    globalSetup: ["tests/support/frozen.ts"],
    setupFiles: ["tests/support/setup.ts"],
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
