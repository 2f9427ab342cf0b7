// A downlink that runs on and on: M mobiles on fresh Rayleigh channels, beside two simpler kinds of mobile.

import { sumRate } from "../../access-point/zero-forcing.js";
import { seededCodebook } from "../../codebook/seeded.js";
import { Random } from "../../math/random.js";
import { channelsOf, quantizeChannels } from "../../mobile/channels.js";
import type { Kernel } from "../../mobile/kernel.js";
import { mrcMobile } from "../../mobile/mrc-mobile.js";
import type { AnyCodebook } from "../../schemes/codebooks.js";
import { stagedCodebook } from "../../schemes/staged/codebook.js";
import { sendSymbols, zeroForcedLink } from "../../simulation/link-demo.js";
import { rulesOf } from "../../simulation/methods/methods.js";
import type { Frame, LinkSetting } from "./protocol.js";

/** Past this, a phone would wait for the exhaustive search. */
const MOST_EXHAUSTIVE_BITS = 12;
const SYMBOLS = 600;

function codebookFor(tx: number, rx: number, bits: number): AnyCodebook {
  if (bits <= MOST_EXHAUSTIVE_BITS) return seededCodebook(tx, 2 ** bits);
  return stagedCodebook({ tx, rx, bits });
}

/** A function that draws channels for so many milliseconds, and shows the last draw. */
export function liveLink(kernel: Kernel, setting: LinkSetting): (milliseconds: number) => Frame {
  const { tx, rx, bits, snrDb, method } = setting;
  const [codebook, forOne] = [rx, 1].map((antennas) => codebookFor(tx, antennas, bits));
  const mobile = kernel.mobile(codebook, { rx, ...(bits > MOST_EXHAUSTIVE_BITS && setting.search) });
  const schemes = [
    { codebook, rx, mobile },
    { codebook, rx, mobile: mrcMobile(codebook) },
    { codebook: forOne, rx: 1, mobile: kernel.mobile(forOne, { rx: 1 }) },
  ];
  const random = new Random(1);
  const sums = schemes.map(() => 0);
  let draws = 0;

  return (milliseconds) => {
    for (const end = performance.now() + milliseconds; ; ) {
      const channels = Array.from({ length: tx }, () => random.gaussianMatrix(rx, tx));
      const [{ decisions, link }] = schemes.map((scheme, i) => {
        const own = channels.map((channel) => channel.slice(0, scheme.rx));
        const decided = scheme.mobile.decide(quantizeChannels(channelsOf(own), rulesOf(method).onKernel?.(snrDb)));
        const formed = zeroForcedLink(own, scheme.codebook, decided, snrDb);
        sums[i] += sumRate(formed.sinrs);
        return { decisions: decided, link: formed };
      });
      draws++;
      if (performance.now() < end) continue;
      const heard = sendSymbols(mobile, channels, decisions, link, snrDb, SYMBOLS, random);
      const mobiles = channels.map((_, k) => heard[link.served.indexOf(k)] ?? null);
      return { setting, codebook: codebook.name, draws, rates: sums.map((sum) => sum / draws), mobiles };
    }
  };
}
