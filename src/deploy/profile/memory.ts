import type { Q15Channels } from "../../mobile/channels.js";
import type { WasmMobile } from "../../mobile/wasm-mobile.js";
import type { AnyCodebook } from "../../schemes/codebooks.js";

/** How far into its workspace the kernel writes on these batches. Two paints, so that no value hides a write. */
export function workspaceHighWater(mobile: WasmMobile<AnyCodebook>, batches: Q15Channels[]): number {
  const { address, bytes } = mobile.workspace;
  const marks = [0x55, 0xaa].map((paint) => {
    mobile.kernel.bytes(address, bytes).fill(paint);
    for (const batch of batches) mobile.decide(batch);
    return mobile.kernel.bytes(address, bytes).findLastIndex((byte) => byte !== paint) + 1;
  });
  return Math.max(...marks);
}
