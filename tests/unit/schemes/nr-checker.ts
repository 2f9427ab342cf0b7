// Checks and decodes NR reports from the standard's indices, by TS 38.214 5.2.2.2.1 and 5.2.2.2.5 and TS 38.212
// 6.3.2.1.2. It shares no code with the product. A complex number is [re, im].

const TABLE = [
  null,
  [2, 0.25, 0.25],
  [2, 0.25, 0.5],
  [4, 0.25, 0.25],
  [4, 0.25, 0.5],
  [4, 0.25, 0.75],
  [4, 0.5, 0.5],
  [6, 0.25, 0.5],
  [6, 0.25, 0.75],
];

const upTo = (count) => Array.from({ length: count }, (_, i) => i);
const factorial = (n) => (n < 2 ? 1n : BigInt(n) * factorial(n - 1));
const C = (x, y) => (x < y ? 0 : Number(factorial(x) / (factorial(y) * factorial(x - y))));
const width = (count) => Math.ceil(Math.log2(count));

function need(isMet, rule) {
  if (!isMet) throw new Error(`illegal: ${rule}`);
}

function needBelow(value, count, name) {
  need(Number.isInteger(value) && value >= 0 && value < count, `${name} is ${value}`);
}

/** The sum of terms [size, turns], each size·exp(j2π·turns). */
const sumOf = (terms) =>
  [Math.cos, Math.sin].map((part) => terms.reduce((sum, [size, turns]) => sum + size * part(2 * Math.PI * turns), 0));

function unit(w) {
  const norm = Math.hypot(...w.flat());
  need(norm > 1e-3, "a precoder is zero");
  return w.flat().map((part) => part / norm);
}

function* subsets(from, below, count) {
  if (count === 0) yield [];
  else for (let x = from; x < below; x++) for (const rest of subsets(x + 1, below, count - 1)) yield [x, ...rest];
}

function subsetWith(index, indexOf, ...range) {
  for (const subset of subsets(...range)) if (indexOf(subset) === index) return subset;
  return need(false, `no subset has the index ${index}`);
}

const portsOf = (N1, N2) =>
  upTo(2 * N1 * N2).map((port) => [Math.floor(port / (N1 * N2)), Math.floor(port / N2) % N1, port % N2]);
const overOf = (N1, N2) => [N1 > 1 ? 4 : 1, N2 > 1 ? 4 : 1];

export function checkType1({ n1: N1, n2: N2, subbands: N3 }, { i11, i12, i2 }) {
  const [O1, O2] = overOf(N1, N2);
  needBelow(i11, N1 * O1, "i11");
  needBelow(i12, N2 * O2, "i12");
  need(i2.length === N3, "a co-phase for each subband");
  for (const n of i2) needBelow(n, 4, "i2");
  return {
    bits: width(N1 * O1) + width(N2 * O2) + 2 * N3,
    precoders: i2.map((n) =>
      unit(
        portsOf(N1, N2).map(([p, x1, x2]) =>
          sumOf([[1, (p * n) / 4 + (x1 * i11) / (N1 * O1) + (x2 * i12) / (N2 * O2)]]),
        ),
      ),
    ),
  };
}

export function checkEtype2(
  { n1: N1, n2: N2, subbands: N3, combination },
  { i11: [q1, q2], i12, i16, i17, i18, i23, i24, i25 },
) {
  const [O1, O2] = overOf(N1, N2);
  const [L, p, beta] = TABLE[combination];
  const Mv = Math.ceil(p * N3);
  needBelow(q1, O1, "q1");
  needBelow(q2, O2, "q2");
  const beams = subsetWith(i12, (n) => n.reduce((sum, x, i) => sum + C(N1 * N2 - 1 - x, L - i), 0), 0, N1 * N2, L);
  const taps = [
    0,
    ...subsetWith(i16, (n3) => n3.reduce((sum, x, f) => sum + C(N3 - 1 - x, Mv - f - 1), 0), 1, N3, Mv - 1),
  ];
  for (const [name, rows, count] of [
    ["i17", i17, 2],
    ["i24", i24, 8],
    ["i25", i25, 16],
  ]) {
    need(rows.length === Mv && rows.every((row) => row.length === 2 * L), `the shape of ${name}`);
    for (const [f, row] of rows.entries())
      for (const [i, value] of row.entries()) needBelow(value, i17[f][i] ? count : 1, name);
  }
  for (const k1 of i23) needBelow(k1 - 1, 15, "i23 − 1");
  const sent = i17.flat().filter(Boolean).length;
  need(sent <= Math.ceil(beta * 2 * L * Mv), "too many coefficients");
  const strongest = upTo(2 * L).filter((i) => i17[0][i])[i18];
  need(i24[0][strongest] === 7 && i25[0][strongest] === 0 && i23[Math.floor(strongest / L)] === 15, "the strongest");

  const entry = (t, [polarisation, x1, x2]) =>
    sumOf(
      beams.flatMap((n, b) =>
        taps.map((n3, f) => {
          const i = polarisation * L + b;
          const across = (x1 * (O1 * (n % N1) + q1)) / (O1 * N1) + (x2 * (O2 * Math.floor(n / N1) + q2)) / (O2 * N2);
          return [
            i17[f][i] * 2 ** ((i23[polarisation] - 15) / 4) * 2 ** ((i24[f][i] - 7) / 2),
            i25[f][i] / 16 + (t * n3) / N3 + across,
          ];
        }),
      ),
    );
  return {
    bits:
      width(O1 * O2) + width(C(N1 * N2, L)) + width(C(N3 - 1, Mv - 1)) + 2 * L * Mv + width(sent) + 4 + 7 * (sent - 1),
    precoders: upTo(N3).map((t) => unit(portsOf(N1, N2).map((port) => entry(t, port)))),
  };
}

export const checkReport = (codebook, pmi) => (codebook.combination ? checkEtype2 : checkType1)(codebook, pmi);
