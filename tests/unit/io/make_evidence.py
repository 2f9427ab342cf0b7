"""Saves channels in files that say something of themselves, each kind in two spellings. Takes a folder."""

import os
import pickle
import sys
import zipfile

import h5py
import numpy as np
from scipy.io import savemat

os.chdir(sys.argv[1])
# tests/unit/io/sample.ts has the same formula.
k = np.arange(48).reshape(6, 2, 4)
h = (k * k % 101 - 50) + 1j * (k * 37 % 89 - 44)
matlab = h.transpose(1, 2, 0)
random = np.random.default_rng(1)


def noise(*shape):
    return random.normal(size=shape) + 1j * random.normal(size=shape)


def cell(items):
    array = np.empty((len(items), 1), object)
    for i, item in enumerate(items):
        array[i, 0] = item
    return array


savemat("polar-radians.mat", {"CSIamp": abs(matlab), "CSIphase": np.angle(matlab)})
np.savez("polar-degrees.npz", phase=np.angle(h, True) % 360, magnitude=abs(h))
np.savez("polar-named.npz", H_mag_dB=20 * np.log10(abs(h)), H_angle_rad=np.angle(h) + 20 * np.pi)
# These names only happen to hold "rad" and "db".
np.savez("polar-radar.npz", radar_feedback_amp=abs(h), radar_feedback_phase=np.angle(h, True))
np.savez("polar-unwrapped.npz", amp=abs(h), phase=np.angle(h) + 4 * np.pi)
np.savez("polar-decibels.npz", amp=20 * np.log10(abs(h)) - 60, phase=np.angle(h))
np.savez("polar-greek.npz", phi=np.angle(h), A=abs(h))
np.savez("quadrature.npz", in_phase=h.real, quadrature_phase=h.imag)
np.savez("axes-in-name.npz", H_tx_rx_sample=h.transpose(2, 1, 0))
np.savez("ends-in-name.npz", tx_rx_channel=h)
with h5py.File("axes-in-name.h5", "w") as named:
    named["run/csi_rx_packet_tx"] = h.transpose(1, 0, 2)
np.save("polar-record.npy", np.rec.fromarrays([abs(h), np.angle(h)], names="amp,phase"))

packets = [h[3 * p : 3 * p + 3].transpose(2, 1, 0) for p in range(2)]
records = [{"perm": np.array([[1.0, 2, 3]]), "csi": csi} for csi in (packets[0][:, :1], packets[0], packets[1])]
savemat("ragged-records.mat", {"trace": cell(records)})
savemat("ragged-cells.mat", {"H": cell([h[0], np.zeros((0, 0)), *h[1:], h[0, :, :3]])})


def octave(group, name, kind, value=None):
    made = group.create_group(name)
    made.attrs["OCTAVE_NEW_FORMAT"], made["type"] = np.uint8(1), np.bytes_(kind)
    if value is None:
        return made.create_group("value")
    data = np.ascontiguousarray(value.T)
    made["value"] = data.view([("real", "<f8"), ("imag", "<f8")]) if np.iscomplexobj(data) else data
    return made


with h5py.File("octave-matrix.mat", "w") as file:
    octave(file, "H", "complex matrix", np.repeat(matlab, 6, -1))
    octave(file, "note", "string", np.full((3, 4), 65, "i1"))
with h5py.File("octave-cells.h5", "w") as file:
    items = octave(octave(file, "run", "scalar struct"), "H", "cell")
    items["dims"] = np.array([6, 1])
    for i, channel in enumerate(h):
        octave(items, f"_{i}", "complex matrix", channel)
with h5py.File("labelled.h5", "w") as file:
    file["H"] = h.transpose(2, 0, 1)
    for axis, label in zip(file["H"].dims, ("Tx antenna", "drop", "Rx antenna")):
        axis.label = label

np.save("ray-traced.npy", h.reshape(2, 1, 1, 3, 2, 4).transpose(0, 4, 1, 5, 2, 3))
np.savez("ray-traced-wide.npz", cfr=noise(2, 2, 1, 4, 3, 48))
np.save("antennas-first.npy", noise(64, 40))
savemat("antennas-first.mat", {"H": noise(48, 2, 50)})
savemat("large-array.mat", {"H": noise(2, 48, 3, 10)})
savemat("large-array-3.mat", {"H": noise(4, 64, 1, 2, 6)})


def with_type(name, kind, data, **options):
    with h5py.File(name, "w", **options) as file:
        dataset = h5py.h5d.create(file.id, b"H", kind, h5py.h5s.create_simple(data.shape))
        dataset.write(h5py.h5s.ALL, h5py.h5s.ALL, data)


parts = np.stack([h.real, h.imag], -1)
twelve, twenty, brain = h5py.h5t.STD_I16LE.copy(), h5py.h5t.STD_I32BE.copy(), h5py.h5t.IEEE_F32LE.copy()
twelve.set_precision(12)
twenty.set_precision(20)
twenty.set_offset(4)
brain.set_fields(15, 7, 8, 0, 7)
brain.set_precision(16)
brain.set_size(2)
with_type("twelve-bit.h5", twelve, parts.astype("i2"))
with_type("twenty-bit.h5", twenty, parts.astype("i4"), libver="latest", userblock_size=512)
with_type("bfloat.h5", brain, parts.astype("f4"))
with_type("half.h5", h5py.h5t.py_create(np.dtype("f2")), parts.astype("f2"))

with h5py.File("part.h5", "w") as file:
    file["H"] = h
for name, source in {"virtual.h5": "part.h5", "virtual-missing.h5": "gone.h5", "virtual-within.h5": "."}.items():
    layout = h5py.VirtualLayout(h.shape, complex)
    layout[:] = h5py.VirtualSource(source, "H", h.shape)
    with h5py.File(name, "w") as file:
        file.create_virtual_dataset("all", layout)
        if source == ".":
            file["H"] = h
with h5py.File("linked.h5", "w") as file:
    file["H"] = h5py.ExternalLink("part.h5", "H")

# This h5py cannot write HDF5 2.0's complex type. Its message is a float's, behind eight bytes that name the class.
for name, size in {"native-complex.h5": 8, "native-complex64.h5": 4}.items():
    with h5py.File(name, "w") as file:
        file["H"] = h.astype(f"c{2 * size}")
    contents = bytearray(open(name, "rb").read())
    at = contents.index(bytes([0x16, 2, 0, 0, 2 * size, 0, 0, 0]))
    part = contents.index(bytes([0x11, 0x20]), at)
    contents[at : at + 28] = bytes([0x5B, 1, 0, 0, 2 * size, 0, 0, 0]) + contents[part : part + 20]
    open(name, "wb").write(contents)

with zipfile.ZipFile("tensor.pt", "w") as archive:
    archive.writestr("tensor/data.pkl", pickle.dumps(None))
    archive.writestr("tensor/data/0", h.tobytes())
open("old.pth", "wb").write(pickle.dumps(0x1950A86A20F9469CFC6C, 2) + h.tobytes())

savemat("dead-tx.mat", {"H": noise(200, 2, 4) * [1, 1, 1, 0]})
np.save("dead-both.npy", noise(5000, 3, 8) * [0, 1, 1, 0, 1, 1, 1, 1] * [[1], [0], [1]])
late = noise(5000, 2, 4)
late[:4999, :, 0] = 0
np.save("late-antenna.npy", late)

blank = np.zeros((12, 2, 4, 1), complex)
blank[1::2, ..., 0] = 1e-6 * h
np.save("blank-users.npy", blank)
np.save("blank-carriers.npy", np.concatenate([0 * h, h]).reshape(4, 3, 2, 4))
np.save("no-blanks.npy", h)

loud, faint = 3000 * noise(2, 6, 2, 4), 1e-2 * noise(2, 5, 2, 4)
loud[:, [1, 2, 4]] = faint[:, 1:4] = h.reshape(2, 3, 2, 4)
np.save("guard-tones.npy", loud[:, :5])
savemat("guard-noise.mat", {"H": faint.transpose(2, 3, 1, 0)})


def unit(vectors, axis):
    return vectors / np.linalg.norm(vectors, axis=axis, keepdims=True)


savemat("column-book.mat", {"CB": unit(noise(64, 16), 0)})
np.save("column-book.npy", np.exp(2j * np.pi * np.outer(range(40), range(8)) / 40) / np.sqrt(40))
savemat("square-book.mat", {"W": unit(h.reshape(12, 4)[:6].T, 0)})
np.save("long-book.npy", noise(60000, 2))
np.save("rank-two-book.npy", np.linalg.qr(noise(32, 4, 2))[0])
beams = np.exp(2j * np.pi * np.outer(range(32), range(4)) / 32)
np.save("rank-two-dft.npy", np.stack([np.hstack([beams, beams]), np.hstack([beams, -beams])], -1) / 4)
