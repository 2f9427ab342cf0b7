// The host benchmarks, on one thread. Name some to run only those: npm run bench -- slot staged

import { cpus } from "node:os";

const ALL = ["decisions", "max-sinr", "staged", "data-path", "slot", "c-export"];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : ALL;
if (!chosen.every((name) => ALL.includes(name))) throw new Error(`the benchmarks are ${ALL.join(", ")}`);
console.log(`${cpus()[0].model}, Node ${process.versions.node}`);
for (const name of chosen) {
  console.log(`\n== ${name}\n`);
  await import(`./${name}.mjs`);
}
