// The list of the schemes that can be exported.

import { InputError } from "../input-error.js";
import { LISTED_FIRMWARE } from "../schemes/listed/firmware.js";
import { NR_FIRMWARE } from "../schemes/nr/firmware.js";
import type { Scheme } from "../schemes/scheme.js";
import { STAGED_FIRMWARE } from "../schemes/staged/firmware.js";
import type { SchemeFirmware } from "./scheme-firmware.js";

export const FIRMWARES: SchemeFirmware[] = [LISTED_FIRMWARE, STAGED_FIRMWARE, NR_FIRMWARE];

export function firmwareOf({ family, codebook }: Scheme): SchemeFirmware {
  const firmware = FIRMWARES.find(({ families }) => families.includes(family));
  if (!firmware) throw new InputError(`${codebook.name} has no firmware, so it cannot be exported`);
  return firmware;
}
