"""An independent model of the flat downlink, with K = M mobiles at equal power on Rayleigh channels.

    python3 reference_rates.py M N BITS SNR_DB TRIALS

prints the mean sum rate and its standard error for each method, as JSON. Each mobile draws a fresh codebook.
"""

import json
import sys

import numpy as np

tx, rx, bits, snr_db, trials = map(int, sys.argv[1:])
power = 10 ** (snr_db / 10)
random = np.random.default_rng(1)


def gaussian(*shape):
    return (random.normal(size=shape) + 1j * random.normal(size=shape)) / np.sqrt(2)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def feed_back(channels, codebooks, whitening):
    """Each mobile's best codeword w by (Hw)ᴴ·whitening·(Hw), and its channel after the weights whitening·Hw."""
    received = channels @ codebooks.transpose(0, 2, 1)
    weights = whitening @ received
    best = np.argmax(np.sum(received.conj() * weights, axis=1).real, axis=1)
    mobiles = np.arange(tx)
    return codebooks[mobiles, best], np.einsum("kn,knm->km", unit(weights[mobiles, :, best]).conj(), channels)


def sum_rate(codewords, effective):
    beams = unit(np.linalg.inv(codewords.conj()).T)
    heard = power / tx * np.abs(effective @ beams.T) ** 2
    own = np.diag(heard)
    return np.log2(1 + own / (1 + heard.sum(axis=1) - own)).sum()


rates = {"qbc": [], "max-sinr": [], "mrc": []}
for _ in range(trials):
    channels = gaussian(tx, rx, tx)
    codebooks = unit(gaussian(tx, 2**bits, tx))
    gram = channels @ channels.conj().transpose(0, 2, 1)
    identity = np.eye(rx)
    whitenings = {"qbc": np.linalg.inv(gram), "max-sinr": np.linalg.inv(gram + tx / power * identity), "mrc": identity}
    for method, whitening in whitenings.items():
        rates[method].append(sum_rate(*feed_back(channels, codebooks, whitening)))

print(json.dumps({name: {"mean": np.mean(all), "stdError": np.std(all) / np.sqrt(trials)} for name, all in rates.items()}))
