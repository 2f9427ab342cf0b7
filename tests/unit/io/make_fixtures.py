"""Writes the binary fixtures with NumPy, SciPy and h5py: python3 tests/unit/io/make_fixtures.py"""

from pathlib import Path

import h5py
import numpy as np
from scipy.io import savemat

out = Path(__file__).parent / "fixtures"
out.mkdir(exist_ok=True)

# 40 channels of 2 rx x 3 tx. tests/unit/io/sample.ts has the same formula.
k = np.arange(240).reshape(40, 2, 3)
h = (k * k % 101 - 50) + 1j * (k * 37 % 89 - 44)
matlab = h.transpose(1, 2, 0)
iq = np.stack([h.real, h.imag], -1)

np.save(out / "complex64.npy", h.astype("<c8"))
np.save(out / "big-endian.npy", h.astype(">c16"))
np.save(out / "fortran.npy", np.asfortranarray(h))
np.save(out / "int16-iq.npy", iq.astype("<i2"))
np.save(out / "float16-iq.npy", iq.astype("<f2"))
np.save(out / "four-axes.npy", h.astype("<c8").reshape(5, 8, 2, 3))
np.save(out / "real.npy", h.real.astype("<f4"))
np.savez(out / "stored.npz", H=h, snr=np.arange(4.0), note="measured")
np.savez_compressed(out / "compressed.npz", H=h)
np.savez_compressed(out / "two-arrays.npz", H=h, G=2 * h)

savemat(out / "v5.mat", {"H": matlab, "note": "measured"})
savemat(out / "v7.mat", {"H": matlab.astype("c8")}, do_compression=True)
savemat(out / "ambiguous.mat", {"H": matlab[:, :, :12]}, do_compression=True)
savemat(out / "cell.mat", {"H": np.array([h[0], "x"], dtype=object)})

with h5py.File(out / "v7.3.mat", "w", userblock_size=512) as file:
    pairs = np.ascontiguousarray(matlab.T).view([("real", "<f8"), ("imag", "<f8")])
    file.create_dataset("H", data=pairs, compression="gzip").attrs["MATLAB_class"] = np.bytes_("double")
with open(out / "v7.3.mat", "r+b") as file:
    file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
