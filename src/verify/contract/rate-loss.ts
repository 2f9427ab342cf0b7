// What rounding costs: the kernel's decisions against float64's on the unrounded channels and codewords.

import { sinr, sumRate, zeroForce } from "../../access-point/zero-forcing.js";
import type { Matrix } from "../../math/matrix.js";
import { Random } from "../../math/random.js";
import { fromDecibels } from "../../math/special.js";
import { total } from "../../math/statistics.js";
import { energy, normalised } from "../../math/vector.js";
import { type Channels, channelCount, matrixAt, noiseAmplitude } from "../../mobile/channels.js";
import { type AnyDecisions, allocateDecisions, reportAt, setReport, weightsAt } from "../../mobile/decisions.js";
import { combinedRows, subspaceOf, weightsFor } from "../../mobile/float-reference.js";
import { isSameReport } from "../../schemes/report.js";
import type { FloatSearch, Scheme } from "../../schemes/scheme.js";

/** Where no SNR is given, rates are compared at this one, over the channels' mean power. */
export const REFERENCE_SNR_DB = 20;

const MAX_PARTNER_DRAWS = 256;

/** Random groups of M channels are the mobiles of one slot each, zero-forced at equal power. */
export class RateReference {
  readonly decisions: AnyDecisions;
  private readonly channels: Matrix[];
  private readonly power: number;
  private readonly slots: { mobiles: number[]; rate: number }[];

  /** `search` is on the unrounded codewords. `snrDb` chooses maximum-SINR combining. */
  constructor(
    floats: Channels,
    private readonly scheme: Scheme,
    search: FloatSearch,
    snrDb?: number,
  ) {
    const { rx, tx, values } = floats;
    const meanPower = (2 * energy(values)) / values.length || 1;
    this.power = snrDb === undefined ? fromDecibels(REFERENCE_SNR_DB) / meanPower : fromDecibels(snrDb);
    this.channels = Array.from({ length: channelCount(floats) }, (_, i) => matrixAt(floats, i));
    this.decisions = allocateDecisions(scheme, this.channels.length, rx);
    for (const [i, channel] of this.channels.entries()) {
      const subspace = subspaceOf(channel, snrDb === undefined ? 0 : noiseAmplitude(tx, snrDb));
      const { report, codewords } = search([subspace.basis]);
      setReport(this.decisions, i, report);
      this.decisions.weights.set(weightsFor(channel, subspace, codewords[0]), 2 * rx * i);
    }
    const order = new Random(0).permutation(this.channels.length);
    this.slots = Array.from({ length: Math.floor(order.length / tx) }, (_, slot) => {
      const mobiles = order.slice(slot * tx, (slot + 1) * tx);
      return { mobiles, rate: this.rate(this.decisions, mobiles) };
    });
  }

  private rate(decisions: AnyDecisions, mobiles: number[]): number {
    const { served, beams } = zeroForce(
      mobiles.flatMap((i) => this.scheme.format.codewords(reportAt(this.scheme, decisions, i))),
    );
    const effective = served.map((k) => {
      const weights = weightsAt(decisions, mobiles[k]);
      return combinedRows(this.channels[mobiles[k]], energy(weights) > 0 ? normalised(weights) : weights);
    });
    return sumRate(sinr(effective, beams, this.power));
  }

  /**
   * An unbiased sample of the sum-rate loss for each slot. Another index moves every beam, and the rate
   * by several bits either way, which would drown the loss. So where that is rare, each such mobile's
   * share of the loss is averaged over many draws of its partners.
   */
  losses(decisions: AnyDecisions): number[] {
    const count = this.channels.length;
    const differs = (i: number): boolean => !this.agrees(decisions, i);
    const draws = Math.min(MAX_PARTNER_DRAWS, Math.floor(count / (count - this.agreements(decisions))));
    const random = new Random(1);
    const shareOf = (mobile: number): number => {
      const partners = new Set([mobile]);
      while (partners.size < this.scheme.codebook.tx) partners.add(random.below(count));
      const members = [...partners];
      const mobiles = random.permutation(members.length).map((k) => members[k]);
      return (this.rate(this.decisions, mobiles) - this.rate(decisions, mobiles)) / mobiles.filter(differs).length;
    };
    return this.slots.map(({ mobiles, rate }) => {
      if (draws < 4 || !mobiles.some(differs)) return rate - this.rate(decisions, mobiles);
      return (
        total(mobiles.filter(differs).flatMap((mobile) => Array.from({ length: draws }, () => shareOf(mobile)))) / draws
      );
    });
  }

  agreements(decisions: AnyDecisions): number {
    return this.channels.reduce((count, _, i) => count + Number(this.agrees(decisions, i)), 0);
  }

  agrees(decisions: AnyDecisions, i: number): boolean {
    return isSameReport(reportAt(this.scheme, decisions, i), reportAt(this.scheme, this.decisions, i));
  }
}
