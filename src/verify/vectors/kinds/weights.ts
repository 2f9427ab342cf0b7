// The weights kind of set, which tries qbc_weights alone: some channels, and one codeword that is given for them.

import { seededCodebook } from "../../../codebook/seeded.js";
import { MAX_RX, MAX_TX } from "../../../limits.js";
import { many } from "../../../math/lists.js";
import { packSamples, toQ15, unpackSamples } from "../../../math/q15.js";
import { Random } from "../../../math/random.js";
import { normalised } from "../../../math/vector.js";
import { FLAT_SET } from "../../../schemes/listed/vectors/kind.js";
import { channelsOfDrawn, type FormCase, gaussian } from "../../../schemes/staged/vectors/cases.js";
import { HALF_IN_THE_ERROR } from "../../../schemes/staged/vectors/witnesses.js";
import { CHANNEL_KINDS, type Drawn } from "../cases/structured-channels.js";
import type { AnyCase, Cases, Kind, SetRequest } from "../pipeline.js";
import { RECEPTION_STAGES, receptionLengths, receptionWords } from "./words.js";

interface WeightsCase extends AnyCase {
  codeword: Int16Array;
  channels: FormCase["channels"];
}

/** M and N. A precoded channel may have one stream, and so one column. */
const SHAPES = [
  [4, 2],
  [1, 1],
  [1, 4],
  [2, 2],
  [3, MAX_RX],
  [MAX_TX, MAX_RX],
];

function makeWeightsCases(request: SetRequest): Cases<WeightsCase> {
  const { seed, shape, randomCases, scheme, kernel } = request;
  // The flat set's edges are those of the weights too, for the codeword that its search would choose.
  const flat = FLAT_SET.cases({ ...request, randomCases: 0, scheme: scheme?.contents.list && scheme });
  const cases = flat.cases.map(({ name, rx, codebook, ...drawn }): WeightsCase => {
    const channels = channelsOfDrawn(codebook.tx, rx, [drawn]);
    const index = kernel?.mobile(codebook, { rx, searches: 1 }).decide(channels).index[0] ?? 0;
    return { name, rx, channels, codeword: codebook.codewordQ15(index) };
  });

  const random = new Random(seed, 4);
  const shapes = shape ? [[shape.tx, shape.rx]] : SHAPES;
  const add = (name: string, [tx, rx]: number[], estimates: Drawn[], stream?: number): void => {
    const codeword =
      stream === undefined
        ? new Int16Array(normalised(random.gaussianVector(tx)).map(toQ15))
        : new Int16Array(2 * tx).with(2 * stream, 32767);
    cases.push({ name, rx, codeword, channels: channelsOfDrawn(tx, rx, estimates) });
  };
  // Floats need two columns to be quantized, so a lone column is drawn as integers.
  const anyChannel = (tx: number, rx: number): Drawn => (tx > 1 ? gaussian : CHANNEL_KINDS.uneven)(tx, rx, random);
  for (const [tx, rx] of shapes) {
    const structured = (): Drawn[] => Object.values(CHANNEL_KINDS).map((draw) => draw(tx, rx, random));
    add("a codeword that is not the nearest, on channels of every structure", [tx, rx], structured());
    for (const stream of new Set([0, tx - 1])) add("MMSE weights for one stream", [tx, rx], structured(), stream);
    add(
      "no noise, which a search refuses where N is at least M",
      [tx, rx],
      structured().map((drawn) => ({ ...drawn, noiseQ23: 0 })),
    );
    add(
      "a null subcarrier among live ones",
      [tx, rx],
      many(3, (f) => (f === 1 ? { channel: new Int16Array(2 * tx * rx), noiseQ23: 1 } : anyChannel(tx, rx))),
    );
  }
  add(
    "more estimates than 8 bits count",
    shapes[0],
    many(260, () => anyChannel(shapes[0][0], shapes[0][1])),
  );
  if (!shape) {
    const { name, seed: codewordSeed, channel } = HALF_IN_THE_ERROR;
    const channels = channelsOfDrawn(4, 1, [{ channel, noiseQ23: 0 }]);
    cases.push({ name, rx: 1, channels, codeword: seededCodebook(4, 1, codewordSeed).codewordQ15(0) });
  }
  for (const [tx, rx] of many(randomCases, (i) => shapes[i % shapes.length]))
    add("random", [tx, rx], [anyChannel(tx, rx)]);
  return { cases, notExercised: flat.notExercised?.concat(shape ? HALF_IN_THE_ERROR.name : []) };
}

export const WEIGHTS_SET: Kind<WeightsCase> = {
  name: "weights",
  format: "qbc-weights-vectors",
  fields: ["tx", "rx", "estimates"],
  inputs: ["codeword", "channel", "noise"],
  stages: RECEPTION_STAGES,
  intermediates: [],
  ignores: ["subband"],
  takesBatches: true,
  cases: makeWeightsCases,
  write: ({ codeword, channels: { tx, values, noiseQ23 } }) => [
    { tx, estimates: noiseQ23.length },
    { codeword: packSamples(codeword), channel: packSamples(values), noise: noiseQ23 },
  ],
  read: ({ tx, rx, estimates }, next) => ({
    codeword: unpackSamples(next("codeword", tx)),
    channels: {
      tx,
      rx,
      values: unpackSamples(next("channel", estimates * rx * tx)),
      noiseQ23: next("noise", estimates),
    },
  }),
  lengths: ({ rx, channels }) => receptionLengths(rx, channels.noiseQ23.length),
  run: ({ mobile }, { channels, codeword }) => receptionWords(mobile.weightsFor(channels, codeword)),
};
