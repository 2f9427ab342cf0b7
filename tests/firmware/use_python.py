"""Checks an export's qbc.py against the commands' own results. It runs in the export, beside their files."""

import json
import sys

import numpy as np

sys.path.insert(0, ".")
options = json.loads(sys.argv[1])
qbc = __import__(options.pop("module"))
H, expected = np.load("channels.npy"), np.load("results.npz")
found = qbc.decide(H, **options)
field = "index" if "index" in expected else "report"
names = {name: name for name in (field, "weights", "error", "gain", "status")}
for own, saved in {**names, **({"subband_error": "subbandError"} if "subbandError" in expected else {})}.items():
    value = getattr(found, own)
    assert (value.shape, value.dtype) == (expected[saved].shape, expected[saved].dtype), own
    assert np.array_equal(value, expected[saved]), own
assert np.array_equal(qbc.decide(np.asfortranarray(H)[1], **options).weights, found.weights[1])
assert qbc.decide(H[:0], **options).error.size == 0

codewords, decoded = qbc.decode(getattr(found, field)), np.load("codewords.npy")
assert codewords.shape == decoded.shape and np.abs(codewords - decoded).max() < 1e-4
assert np.array_equal(qbc.predict(H, order=2, history=4, ahead=2), np.load("predicted.npy"))

# The data path, against its definition.
random = np.random.default_rng(1)
rx = H.shape[-2]
samples = (random.integers(-32768, 32768, (3, 30, rx, 2)) @ [1, 1j]) / 32768
for weights, spread in [
    (found.weights[0, 0, 0], found.weights[0, 0, 0]),
    (found.weights[0, 0, :3], found.weights[0, 0, :3].repeat(12, 0)[:30]),
]:
    exact = (spread.conj() * samples).sum(-1) * 32768 / 4
    combined = qbc.combine(weights, samples, headroom=2)
    assert np.array_equal(combined.samples * 32768, np.floor(exact.real + 0.5) + 1j * np.floor(exact.imag + 0.5))
    assert combined.saturated == 0 == qbc.combine(weights, samples).saturated

spoilt = H.copy()
spoilt[1, 2, 0, 1, 0] = np.nan
illegal = np.full_like(getattr(found, field), 2**20 if field == "index" else 255)
refusals = [
    (lambda: qbc.decide(H.swapaxes(-1, -2)[..., 1:], **options), "must have the shape"),
    (lambda: qbc.decide(spoilt, **options), "NaN or Inf at (1, 2, 0, 1, 0)"),
    (lambda: qbc.decide(np.ma.masked_invalid(spoilt), **options), "masked entries"),
    (lambda: qbc.decode(np.ma.masked_greater_equal(getattr(found, field), 0)), "masked entries"),
    (lambda: qbc.decide(H.astype(str)), "array of numbers"),
    (lambda: qbc.decide(H, float("nan")), "finite number of dB"),
    (lambda: qbc.decide(H, 0, subband=0), "subband must be"),
    (lambda: qbc.decode(getattr(found, field) / 2), "whole numbers"),
    (lambda: qbc.predict(H[0, 0]), "(..., t, f,"),
    (lambda: qbc.predict(H, order=9), "order must be"),
    (lambda: qbc.combine(found.weights[0, 0, :2], samples), "need 3 sets of weights"),
    (lambda: qbc.combine(found.weights[0, 0, 0], 32768 * samples), "from -1 to 1"),
]
if "staged" not in str(expected["codebook"]):
    refusals.append((lambda: qbc.decode(illegal), "entry 0 of the feedback"))
for call, cause in refusals:
    try:
        call()
    except (TypeError, ValueError) as error:
        assert cause in str(error), error
    else:
        raise AssertionError(f"not refused: {cause}")
print("checked")
