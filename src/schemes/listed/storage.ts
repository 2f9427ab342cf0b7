// Puts a list of codewords into a kernel's memory: stored, stored with a tree, or as a seed alone.

import { type Codebook, MAX_TABLE_ENTRIES, tableQ15 } from "../../codebook/codebook.js";
import { buildConeTree, type ConeTree, GROUP_SIZE } from "../../codebook/cone-tree.js";
import { checkChoice, InputError } from "../../input-error.js";
import { BAD_CODEWORD, checkCode, type KernelInstance, NOWHERE } from "../../kernel/abi.js";
import { DESCRIPTOR_BYTES } from "../../kernel/records.js";
import { type KernelSearch, type LoadOptions, STORAGES, type Storage } from "../scheme.js";

/** A group's vector loads then never straddle a cache line. */
const CACHE_LINE = 64;

function positionTableBytes(size: number): number {
  return 16 * Math.ceil((3 * size) / 16);
}

function treeBytes(tx: number, size: number): number {
  let nodes = 0;
  let cones = Math.floor(size / GROUP_SIZE);
  do {
    cones = Math.ceil(cones / GROUP_SIZE);
    nodes += cones;
  } while (cones > 1);
  return positionTableBytes(size) + nodes * 2 * GROUP_SIZE * (2 * tx + 1);
}

/**
 * Whether a search through the tree beats a scan, for at most half the codebook's memory again.
 * The line is fitted to measured break-even sizes. Cones are narrow only when there are many codewords
 * for the dimension; a complement of one row is cheap to scan.
 */
function treePays({ tx, size }: Codebook, rx: number): boolean {
  const breakEvenBits = 1.5 * tx + (tx - rx === 1 ? 4 : 2);
  return rx < tx && Math.log2(size) >= breakEvenBits && treeBytes(tx, size) <= 2 * tx * size;
}

/** Building a tree takes about as long as this many scans. */
const SCANS_PER_BUILD = 10000;

/** The quickest storage for a codebook that will serve `count` channels. */
export function quickestStorage(codebook: Codebook, rx: number, count = Infinity): Storage {
  if (codebook.seed !== undefined && codebook.size * codebook.tx > MAX_TABLE_ENTRIES) return "generated";
  return count >= SCANS_PER_BUILD && treePays(codebook, rx) ? "indexed" : "stored";
}

/** The bytes of the tree, as assembly/schemes/listed/codebook/tree.ts describes them. */
function treeImage({ order, levels }: ConeTree, tx: number): Uint8Array {
  const nodeHalves = GROUP_SIZE * (2 * tx + 1);
  const image = new Uint8Array(treeBytes(tx, order.length));
  for (let i = 0; i < 3 * order.length; i++) image[i] = order[Math.floor(i / 3)] >> (8 * (i % 3));

  const halves = new Int16Array(image.buffer, positionTableBytes(order.length));
  let node = 0;
  for (const cones of levels) {
    for (let first = 0; first < cones.length; first += GROUP_SIZE, node += nodeHalves) {
      for (let lane = 0; lane < GROUP_SIZE; lane++) {
        // The kernel scores spare lanes too, though it never enters them.
        const { centreQ15, radiusQ14 } = cones[Math.min(first + lane, cones.length - 1)];
        for (let i = 0; i < 2 * tx; i++) halves[node + 2 * (GROUP_SIZE * (i >> 1) + lane) + (i & 1)] = centreQ15[i];
        halves[node + 2 * GROUP_SIZE * tx + lane] = radiusQ14;
      }
    }
  }
  return image;
}

/** Stores every codeword, the one numbered `order[p]` at position p. */
function storeCodewords(kernel: KernelInstance, descriptor: number, codebook: Codebook, order?: Uint32Array): void {
  const { tx, size, seed } = codebook;
  const scratch = kernel.allocate(4 * tx);
  const samples = kernel.halves(scratch, 2 * tx);
  for (let position = 0; position < size; position++) {
    const index = order ? order[position] : position;
    if (seed === undefined) samples.set(codebook.codewordQ15(index));
    else checkCode(kernel.exports.qbc_seeded_codeword(seed, index, tx, scratch), "qbc_seeded_codeword");
    const code = kernel.exports.qbc_store_codeword(descriptor, position, scratch);
    if (code === BAD_CODEWORD) throw new InputError(`codeword ${index} is not of unit norm in Q15; normalise it`);
    checkCode(code, "qbc_store_codeword");
  }
}

export function loadCodewords(
  kernel: KernelInstance,
  codebook: Codebook,
  { rx, searches, onProgress, storage = quickestStorage(codebook, rx, searches) }: LoadOptions,
): Pick<KernelSearch, "storage" | "descriptor" | "codewords" | "tree"> {
  const { name, tx, size, seed } = codebook;
  checkChoice("storage", storage, STORAGES);
  const descriptor = kernel.allocate(DESCRIPTOR_BYTES);
  if (storage === "generated") {
    if (seed === undefined) throw new InputError(`codebook ${name} has no seed to be generated from; store it instead`);
    kernel.words(descriptor, 5).set([tx, size, seed, 0, 0]);
    return { storage, descriptor, codewords: NOWHERE, tree: NOWHERE };
  }
  if (size * tx > MAX_TABLE_ENTRIES) {
    throw new InputError(`codebook ${name} would take over 256 MiB to store; generate it, or use a smaller one`);
  }
  const codewords = { address: kernel.allocate(4 * tx * size, CACHE_LINE), bytes: 4 * tx * size };
  kernel.words(descriptor, 5).set([tx, size, 0, codewords.address, 0]);
  if (storage === "stored" || size < GROUP_SIZE) {
    storeCodewords(kernel, descriptor, codebook);
    return { storage: "stored", descriptor, codewords, tree: NOWHERE };
  }
  const cones = buildConeTree(tableQ15(codebook), tx, onProgress);
  storeCodewords(kernel, descriptor, codebook, cones.order);
  const tree = kernel.place(new Uint32Array(treeImage(cones, tx).buffer));
  kernel.words(descriptor, 5)[4] = tree.address;
  return { storage, descriptor, codewords, tree };
}
