// Views of four channel estimates at once, one in each lane of a vector.

import { addressOf, Records } from "../../fixed/views";

export const LANES: i32 = 4;
export const QUAD_BYTES: i32 = 32;

/** An entry of each estimate. */
@unmanaged
export class Quad {
  re: v128;
  im: v128;

  @inline set(re: v128, im: v128): void {
    this.re = re;
    this.im = im;
  }

  @inline reAt(lane: i32): i32 {
    return load<i32>(addressOf(this) + 4 * lane);
  }

  @inline imAt(lane: i32): i32 {
    return load<i32>(addressOf(this) + 4 * lane, offsetof<Quad>("im"));
  }
}

/** A 64-bit value of each estimate. It is as large as a quad. */
@unmanaged
export class FourLongs {
  /** The first two, and the last two. */
  low: v128;
  high: v128;

  @inline set(low: v128, high: v128): void {
    this.low = low;
    this.high = high;
  }

  @inline at(lane: i32): i64 {
    return load<i64>(addressOf(this) + 8 * lane);
  }

  @inline lowWordAt(lane: i32): i32 {
    return load<i32>(addressOf(this) + 8 * lane);
  }

  @inline setAt(lane: i32, value: i64): void {
    store<i64>(addressOf(this) + 8 * lane, value);
  }
}

/** A quad whose parts have 64 bits. */
@unmanaged
export class WideQuad {
  reLow: v128;
  reHigh: v128;
  imLow: v128;
  imHigh: v128;

  @inline get re(): FourLongs {
    return changetype<FourLongs>(this);
  }

  @inline get im(): FourLongs {
    return changetype<FourLongs>(addressOf(this) + offsetof<WideQuad>("imLow"));
  }
}

export type Quads = Records<Quad>;
export type WideQuads = Records<WideQuad>;

/** What `narrowQuads` leaves in the place of its input. */
export function narrowed(wide: WideQuads): Quads {
  return changetype<Quads>(wide);
}
