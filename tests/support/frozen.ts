// Unpacks the frozen vector sets before any test runs. Their checksums pin every byte.

import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { unzipSync } from "fflate";

export function setup() {
  for (const [, checksum, name] of readFileSync("tests/frozen/SHA256SUMS", "utf8").matchAll(/(\w+) +(\S+)/g)) {
    const archive = readFileSync(join("tests/frozen", name));
    if (createHash("sha256").update(archive).digest("hex") !== checksum)
      throw new Error(`the frozen ${name} has changed`);
    const folder = join("build/frozen", basename(name, ".zip"));
    mkdirSync(folder, { recursive: true });
    for (const [file, bytes] of Object.entries(unzipSync(archive))) writeFileSync(join(folder, file), bytes);
  }
}
