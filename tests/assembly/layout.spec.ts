import { Codebook, codewordAddress, codewordStride } from "../../assembly/schemes/listed/codebook/layout";
import { zeroed } from "./support";

describe("a stored codebook", () => {
  it("fills 4·M bytes a codeword, each word once", () => {
    for (let size = 1; size <= 50; size++) {
      const codebook = changetype<Codebook>(zeroed(20));
      codebook.tx = 3;
      codebook.size = size;
      codebook.codewords = zeroed(4 * 3 * size);
      for (let position = 0; position < size; position++) {
        for (let m = 0; m < 3; m++) {
          const address = codewordAddress(codebook, position) + m * codewordStride(codebook, position);
          store<u32>(address, load<u32>(address) + 1);
        }
      }
      let once = 0;
      for (let word = 0; word < 3 * size; word++) once += <i32>(load<u32>(codebook.codewords + 4 * word) === 1);
      expect(once).toBe(3 * size);
    }
  });
});
