"""The five methods against the printed recursions and their peers, on one thread."""

import itertools
import time
from importlib.util import find_spec

import numpy as np
import pywt
from scipy.signal import ShortTimeFFT
from statsmodels.regression.linear_model import burg
from threadpoolctl import threadpool_limits

from ecgviewer import spectrogram
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.spectra.parameters import LAM, M, Q, R
from tests.spectra.oracles import fourier_ks, osc_ks

FS, HOP = 300, 9
MODEL = {"lam": 10, "q": 1, "r": 1, "m": 100, "f0": 0.5}
FREQUENCIES = 0.5 * np.arange(1, 101)
Y = simulated_record("af", duration=30, fs=FS).signal()


def seconds(work, repeats=1):
    """The median CPU time of `work()`."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return float(np.median(times))


def ours(method, repeats=41, **settings):
    calls = itertools.count()

    def work():
        if method in ("fourierks", "oscks"):  # a new λ each call, as in a drag
            settings["lam"] = settings.get("lam", 10) * (1 + 1e-3 * (-1) ** next(calls) + 1e-5)
        spectrogram(Y, FS, method, hop=HOP, **settings)

    work()
    return seconds(work, repeats)


def scaled(work, count):
    """Time a recursion on `count` samples and scale: every sample costs it the same."""
    return seconds(lambda: work(Y[:count])) * len(Y) / count


def filterpy_smoother(y):
    from filterpy.kalman import KalmanFilter

    size, psi = 201, np.exp(-10 / FS)
    phases = 2 * np.pi * np.outer(np.arange(len(y)) / FS, FREQUENCIES)
    rows = np.column_stack([np.ones(len(y)), np.cos(phases), np.sin(phases)])
    smoother = KalmanFilter(size, 1)
    smoother.F, smoother.Q = psi * np.eye(size), (1 - psi**2) * np.eye(size)
    means, covariances, _, _ = smoother.batch_filter(y, Hs=list(rows[:, None]))
    return smoother.rts_smoother(means, covariances)


def statsmodels_burg():
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(Y, 30), 60)[: len(Y) : HOP]
    basis = np.exp(-2j * np.pi * np.outer(FREQUENCIES, np.arange(1, 9)) / FS)
    for frame in frames * np.hanning(60):
        coefficients, variance = burg(frame, 8, demean=False)
        np.sqrt(variance) / np.abs(1 - basis @ coefficients)


def comparisons():
    fourier = ours("fourierks")
    plain = scaled(lambda y: fourier_ks(y, np.arange(len(y)) / FS, **MODEL), 900)
    yield "FourierKS", fourier, "plain NumPy recursion (3 s, scaled to 30 s)", plain
    if find_spec("filterpy"):
        yield "FourierKS", fourier, "filterpy (1 s, scaled)", scaled(filterpy_smoother, 300)
    riccati = seconds(lambda: osc_ks(Y, FS, q_b=1, **MODEL))
    yield "OscKS", ours("oscks"), "Riccati solve and recursion", riccati
    peer = ShortTimeFFT(np.hanning(48), HOP, FS, mfft=600)
    yield "STFT", ours("stft"), "SciPy ShortTimeFFT", seconds(lambda: abs(peer.stft(Y)), 5)
    wavelets = seconds(
        lambda: abs(pywt.cwt(Y, FS / FREQUENCIES, "cmor1.5-1.0", method="fft")[0]), 3
    )
    yield "CWT, Morlet", ours("cwt", wavelet="morlet"), "pywt.cwt, FFT method", wavelets
    yield "BurgAR", ours("burg"), "statsmodels, frame by frame", seconds(statsmodels_burg, 3)


def main():
    with threadpool_limits(1):
        print("30 s at 300 Hz, M = 100, f₀ = 0.5 Hz, hop 9; median CPU time on one thread.\n")
        print("| Method | ms | Against | ms | Times as fast |\n|---|---:|---|---:|---:|")
        for name, fast, peer, slow in comparisons():
            print(
                f"| {name} | {fast * 1e3:.1f} | {peer} | {slow * 1e3:,.0f} | {slow / fast:,.0f} |"
            )
        print("\n| Other settings | ms |\n|---|---:|")
        corner = {"lam": LAM.span[0], "q": Q.span[1], "r": R.span[0], "m": M.span[1]}
        for name, method, settings in [
            ("CWT, Morse", "cwt", {}),
            ("FourierKS, worst corner (λ = 0.1, q/R = 10⁶, M = 200)", "fourierks", corner),
            ("OscKS, worst corner", "oscks", corner),
            ("FourierKS, filter", "fourierks", {"estimate": "filter"}),
            ("FourierKS, random walk", "fourierks", {"dynamics": "random-walk"}),
        ]:
            print(f"| {name} | {ours(method, 3, **settings) * 1e3:,.1f} |")


if __name__ == "__main__":
    main()
