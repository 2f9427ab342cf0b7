"""Saves six channels of 2 rx x 4 tx, and some codebooks, in the ways that other programs do. Takes a folder."""

import io
import os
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
positions = np.arange(24.0).reshape(3, 8)
wide = np.ones((6, 2, 48), complex)
wide[:, :, [40, 3, 5, 7]] = h
tall = np.ones((6, 12, 16), complex)
tall[:, 9:11, :4] = h

np.savez("wide.npz", H=wide, positions=positions)
np.savez("wide-beside-complex.npz", H=wide, W=h[0])
np.save("wide-table.npy", wide.reshape(12, 48))
np.savez("pickled.npz", settings={"carrier": 3.5e9}, H=h[0].real)
np.save("tall.npy", tall)
np.save("transposed.npy", h.transpose(0, 2, 1))
np.save("deepmimo.npy", h.reshape(2, 3, 2, 4).transpose(0, 2, 3, 1))
np.save("deepmimo-long.npy", np.repeat(h[..., None], 16, -1))
np.save("sionna.npy", h.reshape(2, 1, 1, 1, 3, 2, 4).transpose(0, 1, 5, 2, 6, 3, 4).repeat(14, 5))
np.save("odd.npy", h.reshape(1, 6, 2, 4).transpose(3, 0, 1, 2))
np.save("single.npy", h.reshape(2, 6, 4))
np.save("parts-first.npy", np.stack([h.real, h.imag]))
np.save("parts-alternate.npy", h.view(float))
np.save("parts-halves.npy", np.concatenate([h.real, h.imag], -1))
np.save("record.npy", np.rec.fromarrays([h.imag.astype(">i2"), h.real.astype("<f4")], names="Q,I"))
np.savez("parts.npz", imagPart=np.asfortranarray(h.imag), realPart=h.real, snr=np.arange(3.0))
np.savez("parts-unnamed.npz", a=h.real, b=h.imag)
np.save("faint.npy", 1e-7 * h)


def npy(header, data=h.tobytes(), version=1):
    text = header.encode() + b"\n"
    return b"\x93NUMPY" + bytes([version, 0]) + len(text).to_bytes(2 * min(version, 2), "little") + text + data


HEADERS = {
    "spaces": npy("{ 'shape' : ( 6 , 2 ,\n 4 , ) , \"descr\" : \"<c16\" , 'fortran_order' : False }"),
    "named-type": npy("{'descr': 'complex128', 'fortran_order': False, 'shape': (6, 2, 4)}"),
    "letter-type": npy("{u'descr': '>F', u'fortran_order': False, u'shape': (6L, 2L, 4L)}", h.astype(">c8").tobytes()),
    "long": npy("{'descr': '=c16'," + 6000 * " " + "'fortran_order': False, 'shape': (6,2,4)}", version=2),
    "padded": npy("{'descr': '<c16', 'fortran_order': False, 'shape': (6, 2, 4)}", h.tobytes() + bytes(16)),
}
for name, contents in HEADERS.items():
    assert np.array_equal(np.load(io.BytesIO(contents)), h)
    open(f"header-{name}.npy", "wb").write(contents)

with zipfile.ZipFile("archive.npz", "w", zipfile.ZIP_DEFLATED) as archive:
    archive.writestr("run/", "")
    archive.writestr("__MACOSX/._H.npy", b"\0\5\26\7 attributes")
    archive.writestr("README.txt", "measured", zipfile.ZIP_BZIP2)
    archive.writestr("H", HEADERS["spaces"])
    with archive.open("settings.npy", "w") as member:
        np.save(member, {"carrier": 3.5e9})
    archive.comment = b"PK\5\6"


def cell(items, shape):
    array = np.empty(len(items), object)
    for i, item in enumerate(items):
        array[i] = item
    return array.reshape(shape, order="F")


users = [{"channel": h[3 * u : 3 * u + 3].transpose(1, 2, 0), "loc": positions[:, :1]} for u in range(2)]
NESTED = {
    "cells": {"H": cell(list(h), (6, 1)), "labels": cell(["a", "bc"], (1, 2))},
    "deepmimo": {"dataset": cell([{"user": cell(users, (1, 2)), "loc": positions}], (1, 1))},
    "struct": {"c": {"par": {"positions": positions}, "coeff": matlab.reshape(2, 4, 6, 1), "name": "x"}, "p": positions},
    "struct-parts": {"H": {"re": matlab.real, "im": matlab.imag}},
    "ragged": {"H": cell([matlab, matlab[:, :, :2]], (1, 2)), "positions": positions},
}


def save73(group, name, value):
    def reference(item):
        refs = group.file.require_group("#refs#")
        save73.count = getattr(save73, "count", 0) + 1
        return save73(refs, f"r{save73.count}", item).ref

    if isinstance(value, dict):
        made, kind = group.create_group(name), "struct"
        for field, inner in value.items():
            save73(made, field, inner)
    elif isinstance(value, str):
        made, kind = group.create_dataset(name, data=np.array([[ord(c)] for c in value], "u2")), "char"
    elif value.dtype == object:
        references = np.array([reference(item) for item in value.T.flat], h5py.ref_dtype).reshape(value.T.shape)
        made, kind = group.create_dataset(name, data=references), "cell"
    else:
        data = np.ascontiguousarray(value.T)
        pairs = data.view([("real", "<f8"), ("imag", "<f8")]) if np.iscomplexobj(data) else data
        made, kind = group.create_dataset(name, data=pairs), "double"
    made.attrs["MATLAB_class"] = np.bytes_(kind)
    return made


def save_all_versions(name, variables):
    savemat(f"{name}-v6.mat", variables)
    savemat(f"{name}-v7.mat", variables, do_compression=True)
    with h5py.File(f"{name}-v73.mat", "w", userblock_size=512) as file:
        for variable, value in variables.items():
            is_records = getattr(value, "dtype", np.dtype(int)).names
            made = save73(file, variable, {field: value[field] for field in is_records} if is_records else value)
            for field in is_records or ():
                del made[field].attrs["MATLAB_class"]
    with open(f"{name}-v73.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


with h5py.File("object-v73.mat", "w", userblock_size=512) as file:
    save73(file, "positions", positions)
    save73(file, "c", positions[:1]).attrs["MATLAB_class"] = np.bytes_("qd_channel")
with open("object-v73.mat", "r+b") as file:
    file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")

records = np.empty((1, 6), [("coeff", object), ("delay", object)])
records["coeff"], records["delay"] = cell(list(h), (1, 6)), cell(6 * [positions[:1]], (1, 6))
for name, variables in {**NESTED, "records": {"c": records}}.items():
    save_all_versions(name, variables)

for name, data in {"little": h, "big": h.astype(">c8"), "big-parts": np.stack([h.real, h.imag], -1).astype(">i2")}.items():
    with h5py.File(f"{name}.h5", "w") as file:
        file.create_dataset("site/run 1/H", data=data, compression="gzip", shuffle=True)
        file["site/note"], file["site/snr"], file["gone"] = "measured", 3.0, h5py.SoftLink("/nowhere")
with h5py.File("mixed.h5", "w", userblock_size=1024) as file:
    file["H"] = np.rec.fromarrays([h.real.astype(">f4"), h.imag.astype("<i2")], names="re,im")
with h5py.File("lzf.h5", "w") as file:
    file.create_dataset("H", data=np.zeros((600, 2, 4), complex), compression="lzf")

# Twelve codewords of 4: number i has an i + 1 in its first place.
words = np.stack([np.arange(1, 13), *(np.full(12, 1j) for _ in range(3))])
savemat("book-axes.mat", {"W": words.reshape(4, 2, 6, order="F")})
savemat("book-struct.mat", {"book": {"re": words.real, "im": words.imag}})
savemat("book-cells.mat", {"W": cell([column[:, None] for column in words.T], (1, 12))})
np.save("book-columns.npy", words)
savemat("precoders.mat", {"W": np.stack([np.linalg.qr(channel.T)[0] for channel in h], -1)})
