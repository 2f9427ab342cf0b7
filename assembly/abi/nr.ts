// The calls for an NR report: keep each subband's form, search once for the carrier, and decode.

import { Subband } from "../channel/subband";
import { addressOf, Bytes, Entries, Samples } from "../fixed/views";
import { codewordEnergy } from "../linear/metric";
import { SAMPLE_BYTES } from "../linear/vector";
import { elementCount, isAllowed, NrCodebook } from "../schemes/nr/codebook";
import { decodeEtype2, etype2Bits, etype2ReportBytes } from "../schemes/nr/report";
import { MAX_SHIFTS, searchNr } from "../schemes/nr/search";
import { errorScratchBytes, storeTriangle, Triangle, triangleBytes, triangleError } from "../schemes/nr/triangle";
import { decodeType1, type1Bits, type1ReportBytes, type1WorkspaceBytes } from "../schemes/nr/type1";
import { etype2WorkspaceBytes } from "../schemes/nr/work";
import {
  BAD_ADDRESS,
  BAD_CODEWORD,
  BAD_REPORT,
  BAD_SIZE,
  inMemory,
  isBeside,
  isShape,
  NO_WORKSPACE,
  OK,
  within,
} from "./arguments";
import { holdsReports } from "./staged";
import { txOf } from "./subband";

export function qbc_form_bytes(tx: i32): i32 {
  return isShape(tx, 1) ? triangleBytes(tx) : BAD_SIZE;
}

export function qbc_subband_form(subband: Subband, form: usize): i32 {
  const tx = txOf(subband, NO_WORKSPACE, 0);
  if (tx === 0 || !inMemory(form, 1, triangleBytes(tx)) || txOf(subband, form, triangleBytes(tx)) === 0)
    return BAD_ADDRESS;
  storeTriangle(subband, changetype<Triangle>(form));
  return OK;
}

export function qbc_form_error(form: usize, tx: i32, codeword: usize, workspace: usize): i32 {
  if (!isShape(tx, 1)) return BAD_SIZE;
  const bytes = errorScratchBytes(tx);
  if (!inMemory(workspace, 1, bytes) || !isBeside(workspace, bytes, form, 1, triangleBytes(tx))) return BAD_ADDRESS;
  if (!isBeside(workspace, bytes, codeword, tx, SAMPLE_BYTES)) return BAD_ADDRESS;
  const normQ30 = codewordEnergy(codeword, SAMPLE_BYTES, tx);
  if (normQ30 === 0) return BAD_CODEWORD;
  return triangleError(
    changetype<Triangle>(form),
    tx,
    changetype<Samples>(codeword),
    normQ30,
    changetype<Entries>(workspace),
  );
}

export function qbc_nr_report_bytes(codebook: NrCodebook): i32 {
  if (!inMemory(changetype<usize>(codebook), 1, <u32>offsetof<NrCodebook>())) return BAD_ADDRESS;
  if (!isAllowed(codebook)) return BAD_SIZE;
  return codebook.combination === 0 ? type1ReportBytes(codebook) : etype2ReportBytes(codebook);
}

export function qbc_nr_workspace_bytes(codebook: NrCodebook): i32 {
  const problem = qbc_nr_report_bytes(codebook);
  if (problem < 0) return problem;
  const own = codebook.combination === 0 ? type1WorkspaceBytes(codebook) : etype2WorkspaceBytes(codebook);
  return (own + 15) & ~15;
}

/**
 * Checks a codebook, a report, a workspace, and a buffer with `bytes` for each subband.
 * None may overlap what is written.
 */
function checkCarrier(codebook: NrCodebook, report: usize, buffer: usize, bytes: i32, workspace: usize): i32 {
  const own = qbc_nr_workspace_bytes(codebook);
  const descriptor = changetype<usize>(codebook);
  const descriptorBytes = <u32>offsetof<NrCodebook>();
  const length = qbc_nr_report_bytes(codebook);
  const isApart =
    inMemory(workspace, 1, own) &&
    isBeside(workspace, own, descriptor, 1, descriptorBytes) &&
    isBeside(workspace, own, buffer, codebook.N3, bytes) &&
    isBeside(descriptor, descriptorBytes, buffer, codebook.N3, bytes) &&
    holdsReports(workspace, own, report, 1, length) &&
    holdsReports(descriptor, descriptorBytes, report, 1, length) &&
    holdsReports(buffer, codebook.N3 * bytes, report, 1, length);
  return isApart ? OK : BAD_ADDRESS;
}

function reportBits(codebook: NrCodebook, report: Bytes): i32 {
  return codebook.combination === 0 ? type1Bits(codebook) : etype2Bits(codebook, report);
}

export function qbc_nr_search(
  codebook: NrCodebook,
  shifts: i32,
  forms: Triangle,
  report: Bytes,
  workspace: usize,
): i32 {
  let problem = qbc_nr_report_bytes(codebook);
  if (problem < 0) return problem;
  if (!within(shifts, 1, MAX_SHIFTS)) return BAD_SIZE;
  problem = checkCarrier(
    codebook,
    addressOf(report),
    addressOf(forms),
    triangleBytes(2 * elementCount(codebook)),
    workspace,
  );
  if (problem !== OK) return problem;
  searchNr(codebook, shifts, forms, report, workspace);
  return reportBits(codebook, report);
}

export function qbc_nr_decode(codebook: NrCodebook, report: Bytes, length: i32, out: Samples, workspace: usize): i32 {
  const wanted = qbc_nr_report_bytes(codebook);
  if (wanted < 0) return wanted;
  if (length !== wanted) return BAD_REPORT;
  if (
    checkCarrier(codebook, addressOf(report), addressOf(out), 2 * elementCount(codebook) * SAMPLE_BYTES, workspace) !==
    OK
  )
    return BAD_ADDRESS;
  const isLegal =
    codebook.combination === 0
      ? decodeType1(codebook, report, out, workspace)
      : decodeEtype2(codebook, report, out, workspace);
  return isLegal ? reportBits(codebook, report) : BAD_REPORT;
}
