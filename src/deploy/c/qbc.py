"""This export's kernel, for NumPy. It gives the firmware's bits, and so those of `qbc combine` and `qbc predict`.

Build the library first, in this folder:

    cmake -S . -B build -DBUILD_SHARED_LIBS=ON && cmake --build build

A channel is a complex (rx, tx) matrix H, with y = H x. Leading axes are a batch, and the loop over it runs in C.
"""

from __future__ import annotations

import ctypes
import functools
import math
import numbers
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["Combined", "Decisions", "KernelError", "combine", "decide", "decode", "predict"]

_NAME = "qbc"
_FOLDER = Path(__file__).resolve().parent
_BUILD = "cmake -S . -B build -DBUILD_SHARED_LIBS=ON && cmake --build build"
_ONE = 32768
_MOST_NOISE = 2**29
_DECISION = np.dtype([("index", "u4"), ("status", "u4"), ("error", "u4"), ("gain", "u4", 2), ("weights", "i2", (8, 2))])

_Type = TypeVar("_Type", bound=np.generic)


class KernelError(RuntimeError):
    """The kernel refused a call. The message has the name of its code."""


@dataclass(frozen=True)
class Decisions:
    """The arrays of a results file. Each has the batch's shape, unless its comment says otherwise."""

    index: NDArray[np.uint32] | None
    """What to feed back, for a list of codewords. With subbands, the last axis counts those."""
    report: NDArray[np.uint8] | None
    """The same for any other codebook, with its bytes on a further axis. An NR report covers a whole carrier."""
    weights: NDArray[np.complex128]
    """The combiner, of unit norm, on a further axis. Its output is conj(weights) · y."""
    error: NDArray[np.float64]
    """sin² of the angle between the combined channel and the codeword."""
    gain: NDArray[np.float64]
    """The combined channel's squared norm."""
    status: NDArray[np.uint8]
    """0 for ok, 1 for rank-deficient, and 2 for no signal."""
    subband_error: NDArray[np.float64] | None = None
    """With subbands, the mean error that each one's search minimised."""


@dataclass(frozen=True)
class Combined:
    samples: NDArray[np.complex128]
    """conj(weights) · y, over 2 ** headroom."""
    saturated: int
    """How many real or imaginary parts passed full scale."""


class _Library:
    def __init__(self) -> None:
        names = (f"lib{_NAME}.so", f"lib{_NAME}.dylib", f"{_NAME}.dll", f"lib{_NAME}.dll")
        paths = [_FOLDER / "build" / within / name for within in ("", "Release", "Debug") for name in names]
        path = next((each for each in paths if each.exists()), None)
        if path is None:
            raise FileNotFoundError(f"{_FOLDER / 'build'} has no shared library; in {_FOLDER}, run: {_BUILD}")
        self._calls = ctypes.CDLL(str(path))
        self._calls.qbc_arrays_describe.restype = self._calls.qbc_error_name.restype = ctypes.c_char_p
        sizes = (ctypes.c_uint32 * 5)()
        identity: bytes = self._calls.qbc_arrays_describe(sizes)
        config = _FOLDER / "qbc_config.h"
        if config.exists() and identity not in config.read_bytes():
            raise RuntimeError(f"{path} was built from an earlier export; in {_FOLDER}, run: {_BUILD}")
        self.tx, self.rx, self.report_bytes, self.nr_subbands, self._scratch_bytes = (int(size) for size in sizes)

    def call(self, name: str, *arguments: NDArray[np.generic] | int) -> int:
        """Arrays go as pointers, and must be contiguous."""
        given = [
            ctypes.c_size_t(each) if isinstance(each, int) else ctypes.c_void_p(each.ctypes.data) for each in arguments
        ]
        code: int = getattr(self._calls, name)(*given)
        if code < 0:
            raise KernelError(self._calls.qbc_error_name(code).decode())
        return code

    def scratch(self) -> NDArray[np.uint32]:
        return np.empty(self._scratch_bytes // 4, np.uint32)


@functools.lru_cache(maxsize=None)
def _library() -> _Library:
    return _Library()


def _whole(name: str, value: int, lowest: int, highest: int) -> int:
    if not isinstance(value, numbers.Integral) or not lowest <= value <= highest:
        raise ValueError(f"{name} must be a whole number from {lowest} to {highest}, not {value!r}")
    return int(value)


def _unmasked(name: str, values: ArrayLike) -> NDArray[Any]:
    """NumPy would drop a mask, and hand on the entries that it hides."""
    array: np.ma.MaskedArray[Any, Any] = np.ma.MaskedArray(values)  # type: ignore[no-untyped-call]
    if np.any(array.mask):
        raise ValueError(f"{name} has masked entries; say what they stand for, as with {name}.filled(0)")
    return np.asarray(array)


def _parts(name: str, values: ArrayLike) -> NDArray[np.float64]:
    """Finite complex numbers, with their real and imaginary parts on a last axis."""
    array = _unmasked(name, values)
    if array.dtype.kind not in "iufc":
        raise TypeError(f"{name} must be an array of numbers, not of {array.dtype}")
    bad = np.argwhere(~np.isfinite(array))
    if len(bad):
        raise ValueError(f"{name} holds NaN or Inf at {tuple(int(i) for i in bad[0])}; remove it or set it to zero")
    return np.ascontiguousarray(np.stack([array.real, array.imag], -1), np.float64)


def _rounded(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """To nearest, with halves upward, as the kernel rounds."""
    floor = np.floor(values)
    return np.asarray(floor + (values - floor >= 0.5))


def _q15(parts: NDArray[np.float64]) -> NDArray[np.int16]:
    return np.ascontiguousarray(np.clip(_rounded(parts * _ONE), -_ONE, _ONE - 1), np.int16)


def _complex(parts: NDArray[np.int16]) -> NDArray[np.complex128]:
    return np.asarray((parts[..., 0] + 1j * parts[..., 1]) / _ONE, np.complex128)


def _quantized(H: ArrayLike, axes: str) -> tuple[NDArray[np.int16], NDArray[np.int32]]:
    """Each matrix in Q15, and the least exponent e that has all its parts in [-2 ** e, 2 ** e)."""
    library, parts = _library(), _parts("H", H)
    shape = parts.shape[:-1]
    if shape[-2:] != (library.rx, library.tx) or len(shape) < 2 + len(axes):
        wanted = ", ".join(["...", *axes, f"{library.rx} rx", f"{library.tx} tx"])
        raise ValueError(f"H must have the shape ({wanted}), not {shape}")
    highest, depth = parts.max((-3, -2, -1), initial=0), -parts.min((-3, -2, -1), initial=0)
    peak = np.maximum(highest, depth)
    if np.any((peak > 1e150) | ((peak < 1e-140) & (peak > 0))):
        raise ValueError("each channel's peak must lie between 1e-140 and 1e150, or be zero; scale H")
    fraction, exponent = np.frexp(peak)
    exponents = np.asarray(exponent - ((fraction == 0.5) & (depth > highest)), np.int32)
    return _q15(np.ldexp(parts, -exponents[..., None, None, None])), exponents


def _noises(samples: NDArray[np.int16], exponents: NDArray[np.int32], snr_db: float | None) -> NDArray[np.uint32]:
    """The noise amplitude on each channel's own scale, in Q23. It is 0 for plain QBC."""
    rx, tx = samples.shape[-3:-1]
    if snr_db is None:
        if rx >= tx:
            raise ValueError(
                f"plain QBC needs fewer receive than transmit antennas, not {rx} rx x {tx} tx; give snr_db"
            )
        return np.zeros(exponents.size, np.uint32)
    if not isinstance(snr_db, numbers.Real) or not abs(snr_db) <= 3000:
        raise ValueError(f"snr_db must be one finite number of dB, not {snr_db!r}")
    wanted = _rounded(
        np.minimum(np.ldexp(math.sqrt(tx / 10 ** (float(snr_db) / 10)), 23 - exponents.ravel()), 2 * _MOST_NOISE)
    )
    limited = np.count_nonzero((wanted > _MOST_NOISE) & samples.any((-3, -2, -1)).ravel())
    if limited:
        warnings.warn(
            f"on {limited} channels the noise is over 64 times full scale, and counts as only that", stacklevel=3
        )
    return np.asarray(np.clip(wanted, 1, _MOST_NOISE), np.uint32)


def decide(H: ArrayLike, snr_db: float | None = None, *, subband: int | None = None) -> Decisions:
    """Decides channels of the shape (..., rx, tx).

    With `snr_db`, the total transmit power over the noise power, it is maximum-SINR combining. Without, it is plain QBC.
    With `subband`, H is (..., f, rx, tx), and each run of so many subcarriers shares one codeword. An NR export always
    takes such carriers, by default with one estimate in each subband.
    """
    library = _library()
    if subband is None and library.nr_subbands:
        subband = 1
    samples, exponents = _quantized(H, "" if subband is None else "f")
    noises = _noises(samples, exponents, snr_db)
    shape = shared = exponents.shape
    records = np.empty(shape, _DECISION)
    errors = None
    if subband is None:
        feedback = np.zeros((*shape, library.report_bytes or 4), np.uint8)
        library.call("qbc_arrays_decide", samples, noises, records.size, feedback, records, library.scratch())
    else:
        firsts = np.arange(0, shape[-1], _whole("subband", subband, 1, 2**24))
        if library.nr_subbands not in (0, len(firsts)):
            raise ValueError(
                f"this export has {library.nr_subbands} subbands, and {shape[-1]} estimates in runs of {subband} make {len(firsts)}"
            )
        starts = np.append(np.add.outer(np.arange(math.prod(shape[:-1])) * shape[-1], firsts), records.size).astype(
            np.uintp
        )
        errors = np.empty((*shape[:-1], len(firsts)), np.uint32)
        shared = shape[:-1] if library.nr_subbands > 1 else errors.shape
        feedback = np.zeros((*shared, library.report_bytes or 4), np.uint8)
        library.call(
            "qbc_arrays_decide_subbands",
            samples,
            noises,
            starts,
            math.prod(shared),
            feedback,
            errors,
            records,
            library.scratch(),
        )
    return Decisions(
        index=None if library.report_bytes else feedback.view(np.uint32)[..., 0],
        report=feedback if library.report_bytes else None,
        weights=_complex(records["weights"][..., : library.rx, :]),
        error=np.asarray(records["error"] / 2.0**30),
        gain=np.asarray(np.ldexp(records["gain"][..., 0] + records["gain"][..., 1] * 2.0**32, 2 * exponents - 42)),
        status=records["status"].astype(np.uint8),
        subband_error=None if errors is None else errors / 2.0**30,
    )


def _integers(name: str, values: ArrayLike, kind: type[_Type], highest: int) -> NDArray[_Type]:
    array = _unmasked(name, values)
    if array.dtype.kind not in "iu" or np.any(array < 0) or np.any(array > highest):
        raise ValueError(f"{name} must be whole numbers from 0 to {highest}, as decide gives them")
    return np.array(array, kind, order="C")


def decode(feedback: ArrayLike) -> NDArray[np.complex128]:
    """The access point's side: the codeword (..., tx) of each index or report. An NR report gives (..., subband, tx)."""
    library = _library()
    given: NDArray[np.generic]
    if library.report_bytes:
        given = _integers("a report's bytes", feedback, np.uint8, 255)
        if given.shape[-1:] != (library.report_bytes,):
            raise ValueError(f"reports must have the shape (..., {library.report_bytes}), not {given.shape}")
    else:
        given = _integers("indices", feedback, np.uint32, 2**24)[..., None]
    shape = given.shape[:-1]
    out = np.empty((*shape, *([library.nr_subbands] if library.nr_subbands > 1 else []), library.tx, 2), np.int16)
    done = np.zeros(1, np.uintp)
    try:
        library.call("qbc_arrays_decode", given, math.prod(shape), out, done, library.scratch())
    except KernelError as error:
        raise ValueError(f"entry {done[0]} of the feedback names no codeword of this codebook ({error})") from None
    return _complex(out)


def predict(
    H: ArrayLike, *, order: int = 4, history: int | None = None, ahead: int = 1, coherent: bool = False
) -> NDArray[np.complex128]:
    """Runs the predictor along series of the shape (..., t, f, rx, tx). Give a flat channel an axis f of 1.

    Entry t of the result is made from the estimates up to t, and predicts estimate t + ahead. Unless `coherent`, it is
    blind to each estimate's own gain and phase. By default the history is 8 estimates, or order + 1.
    """
    library = _library()
    history = max(8, order + 1) if history is None else history
    settings = [_whole("order", order, 1, 8), _whole("history", history, order + 1, 16), _whole("ahead", ahead, 1, 4)]
    samples, exponents = _quantized(H, "tf")
    *batch, times, subcarriers = exponents.shape
    estimates = np.zeros(
        (*batch, subcarriers, times), [("exponent", "i4"), ("noise", "u4"), ("channel", "i2", samples.shape[-3:])]
    )
    estimates["exponent"], estimates["channel"] = exponents.swapaxes(-2, -1), samples.swapaxes(-5, -4)
    out = np.empty_like(estimates)
    library.call(
        "qbc_arrays_predict",
        estimates,
        math.prod(batch),
        subcarriers,
        times,
        *settings,
        int(coherent),
        out,
        library.scratch(),
    )
    return np.asarray(_complex(out["channel"]) * np.ldexp(1.0, out["exponent"])[..., None, None]).swapaxes(-4, -3)


def combine(weights: ArrayLike, samples: ArrayLike, *, block_size: int = 12, headroom: int | None = None) -> Combined:
    """The data path: conj(weights) · y for received samples y of the shape (..., rx), with parts from -1 to 1.

    Weights of the shape (rx,) serve every sample. Those of (blocks, rx) serve samples of (..., subcarrier, rx), each
    for `block_size` subcarriers. By default the headroom is the least with which nothing saturates.
    """
    gammas, received = _parts("weights", weights), _parts("samples", samples)
    if gammas.ndim not in (2, 3) or received.ndim < gammas.ndim or received.shape[-2] != gammas.shape[-2]:
        raise ValueError(
            f"weights must be (rx,) or (blocks, rx), and samples (..., rx); not {gammas.shape[:-1]} and {received.shape[:-1]}"
        )
    if np.any(np.abs(gammas) > 1) or np.any(np.abs(received) > 1):
        raise ValueError("each real and imaginary part of weights and samples must lie from -1 to 1; scale the samples")
    rx = _whole("the number of receive antennas", gammas.shape[-2], 1, 8)
    shift = ((2 * rx).bit_length() + 1) // 2 if headroom is None else _whole("headroom", headroom, 0, 15)
    out = np.empty((*received.shape[:-2], 2), np.int16)
    instants = _whole("the number of samples", out.size // 2, 0, 2**27 // rx - 1)
    subcarriers = instants if gammas.ndim == 2 else received.shape[-3]
    size = instants if gammas.ndim == 2 else _whole("block_size", block_size, 1, 2**28)
    if gammas.ndim == 3 and len(gammas) != -(-subcarriers // size):
        raise ValueError(
            f"{subcarriers} subcarriers in blocks of {size} need {-(-subcarriers // size)} sets of weights, not {len(gammas)}"
        )
    if instants == 0:
        return Combined(_complex(out), 0)
    saturated = _library().call(
        "qbc_arrays_combine", _q15(gammas), rx, _q15(received), instants // subcarriers, subcarriers, size, shift, out
    )
    return Combined(_complex(out), saturated)
