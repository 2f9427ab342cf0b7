// The budget table of docs/deployment.md: `qbc profile` on both targets, for common settings.
import { execFileSync } from "node:child_process";
import { grouped } from "../../build/lib/cli/views/text.js";

const SETTINGS = [
  [2, 1, "lte"],
  [4, 2, "lte"],
  [4, 2, "rvq:10"],
  [4, 2, "rvq:10 --storage stored"],
  [4, 2, "rvq:10 --storage generated"],
  ...[30, 10, -30].map((snrDb) => [4, 2, `rvq:10 --method max-sinr --snr-db=${snrDb}`]),
  [4, 2, "rvq:10 --method max-sinr --snr-db=20 --subband 8"],
  [4, 2, "rvq:14"],
  [4, 2, "rvq:16 --storage generated"],
  [4, 3, "rvq:10"],
  [8, 2, "nr:4x1"],
  [8, 4, "rvq:10"],
  [32, 4, "nr:4x4"],
  [32, 8, "rvq:10"],
  [4, 2, "staged:20"],
  [6, 2, "staged:28"],
  [6, 2, "staged:28 --width 4"],
  [6, 2, "staged:40"],
  [4, 2, "staged:20 --precision 16"],
  [6, 2, "staged:40 --precision 16"],
  [6, 2, "staged:40 --precision 16 --width 4"],
];

const HEADINGS = [
  "M, N",
  "`--codebook`",
  "Its bytes",
  "Flash",
  "RAM",
  "Mean",
  "Bound",
  "Operations",
  "Most operations",
];
const line = (cells) => console.log(`| ${cells.join(" | ")} |`);
line(HEADINGS);
line(HEADINGS.map((_, column) => (column < 2 ? "---" : "--:")));
for (const [tx, rx, setting] of SETTINGS) {
  const options =
    `--tx ${tx} --rx ${rx} --codebook ${setting}${setting.startsWith("rvq:16") ? " --trials 10" : ""}`.split(" ");
  const [host, board] = ["host", "cortex-m4"].map((target) =>
    JSON.parse(
      execFileSync(process.execPath, ["build/lib/cli/main.js", "profile", ...options, "--target", target, "--json"], {
        encoding: "utf8",
      }),
    ),
  );
  const figures = [
    board.codebookBytes,
    board.flashBytes,
    board.ramBytes,
    board.cyclesPerDecision,
    board.worstCycles,
    host.typical.operations,
    host.worst.operations,
  ];
  line([`${tx}, ${rx}`, `\`${setting}\``, ...figures.map((figure) => (figure === null ? "" : grouped(figure)))]);
}
