// Block diagonalization (BD): each mobile feeds back its whole subspace, and gets N streams.

import { InputError } from "../../input-error.js";
import { complementBasis } from "../../math/matrix.js";
import type { Random } from "../../math/random.js";
import { canEmulateSubspaces, emulatedSubspaces, type SubspaceQuantizer, searchedSubspaces } from "../quantizers.js";
import type { MethodRules, Setting } from "./method.js";

function checkRoom(name: string, tx: number, rx: number): void {
  if (rx >= tx) throw new InputError(`${name} needs fewer receive than transmit antennas, not ${rx} rx x ${tx} tx`);
}

function quantizer({ tx, rx, bits }: Setting, size: number | undefined, random: Random): SubspaceQuantizer {
  const quantize = size ? searchedSubspaces(tx, rx, size, random) : emulatedSubspaces(tx, rx, bits, random);
  // A rank-deficient channel lies in many subspaces of N dimensions, and any will do.
  return (basis) => quantize(basis.length === rx ? basis : [...basis, ...complementBasis(basis, tx)].slice(0, rx));
}

export const BD: MethodRules = {
  downlink: { by: "subspaces", quantizer },
  // It serves M/N mobiles, so each may have N times the bits for the same total.
  feedback: { canEmulate: ({ tx, rx, bits }) => canEmulateSubspaces(tx, rx, bits), vectors: (rx) => rx },
  check({ tx, rx, codebook, subband = 1 }) {
    checkRoom("bd", tx, rx);
    if (codebook) throw new InputError("bd quantizes subspaces, and a codebook holds vectors; give --bits instead");
    if (subband > 1) throw new InputError("bd has no rule for a subband; drop --subband");
  },
};

export const BD_CSIT: MethodRules = {
  downlink: { by: "subspaces", quantizer: () => (basis) => basis },
  check: ({ tx, rx }) => checkRoom("bd-csit", tx, rx),
};
