/** What a mobile feeds back. An index is a report of four bytes, the lowest first. */
export type Report = Uint8Array;

export function reportOfIndex(index: number): Report {
  return Uint8Array.of(index, index >> 8, index >> 16, index >> 24);
}

export function indexOfReport(report: Report): number {
  return (report[0] | (report[1] << 8) | (report[2] << 16) | (report[3] << 24)) >>> 0;
}

export function isSameReport(a: Report, b: Report): boolean {
  return a.every((byte, i) => byte === b[i]);
}
