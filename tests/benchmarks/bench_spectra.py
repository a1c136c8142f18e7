"""The five methods against compiled peers: every column, the same output, and one thread.

ssqueezepy is not among the project's requirements; its row appears if it is installed.
"""

import itertools
import os
import time
from importlib.util import find_spec
from unittest.mock import patch

import numpy as np
from scipy import linalg, signal
from statsmodels.regression.linear_model import burg
from statsmodels.tsa.statespace.kalman_smoother import SMOOTHER_STATE, KalmanSmoother
from threadpoolctl import threadpool_limits

from ecgviewer import spectrogram
from ecgviewer.records.simulated.examples import simulated_record
from ecgviewer.spectra import METHODS
from tests.spectra.oracles import error

FS, LAM, ROWS = 300, 10, 100
FREQUENCIES = 0.5 * np.arange(1, ROWS + 1)
Y = simulated_record("af", duration=30, fs=FS).signal()
SHORT = Y[: 2 * FS]
"""statsmodels keeps every covariance, which for 30 s would take more than 10 GB."""
WORST_CORNER = {"lam": 0.1, "q": 1e3, "r": 1e-3, "m": 200}


def timed(work, repeats=1):
    """Return the median CPU time of `work()` in seconds, and its last result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return float(np.median(times)), result


def ours(method, repeats=15, **settings):
    calls = itertools.count()

    def work():
        if method in ("fourierks", "oscks"):  # a new λ each call, as in a drag
            settings["lam"] = settings.get("lam", LAM) * (1 + 1e-3 * (-1) ** next(calls) + 1e-5)
        spectrogram(Y, FS, method, **settings)

    work()
    return timed(work, repeats)[0]


def smoothed_states(design, transition, noise, start, covariance):
    """Return statsmodels' time, scaled from `SHORT` to all of `Y`, and its smoothed means."""
    size = len(start)
    smoother = KalmanSmoother(1, size, size, smoother_output=SMOOTHER_STATE)
    smoother.bind(SHORT.copy())
    smoother["design"], smoother["obs_cov"] = design, np.eye(1)
    smoother["transition"], smoother["selection"] = transition, np.eye(size)
    smoother["state_cov"] = noise
    smoother.initialize_known(start, covariance)

    def work():  # the compiled passes alone; `smooth` would also copy every covariance
        smoother._filter()
        return smoother._smooth().smoothed_state

    work()
    seconds, means = timed(work)
    return seconds * len(Y) / len(SHORT), np.array(means)


def statsmodels_fourierks():
    psi, unit = np.exp(-LAM / FS), np.eye(2 * ROWS + 1)
    phases = 2 * np.pi * np.outer(FREQUENCIES, np.arange(len(SHORT)) / FS)
    design = np.vstack([np.ones(len(SHORT)), np.cos(phases), np.sin(phases)])[None]
    seconds, means = smoothed_states(design, psi * unit, (1 - psi**2) * unit, 0 * unit[0], unit)
    return seconds, np.hypot(means[1 : ROWS + 1], means[ROWS + 1 :])


def statsmodels_oscks():
    """It starts in the steady state, whose Riccati solve is not counted."""
    rates = ([[-LAM, -omega], [omega, -LAM]] for omega in 2 * np.pi * FREQUENCIES)
    transition = linalg.block_diag(1, *(linalg.expm(np.divide(rate, FS)) for rate in rates))
    noise = np.diag([1 / FS, *[-np.expm1(-2 * LAM / FS) / (2 * LAM)] * (2 * ROWS)])
    design = np.array([[1.0, *[1, 0] * ROWS]])
    steady = linalg.solve_discrete_are(transition.T, design.T, noise, np.eye(1))
    start = SHORT.mean() * np.eye(len(noise))[0]
    seconds, means = smoothed_states(design, transition, noise, start, steady)
    return seconds, np.hypot(means[1::2], means[2::2])


def scipy_stft():
    def work():
        _, _, both_ends = signal.stft(Y, FS, np.hanning(48), 48, noverlap=47, nfft=2 * FS)
        return 2 * np.abs(both_ends[1 : ROWS + 1, : len(Y)])

    return timed(work, 7)


def ssqueezepy_cwt(dtype):
    os.environ["SSQ_PARALLEL"] = "0"
    import ssqueezepy

    wavelet = ssqueezepy.Wavelet(("gmw", {"gamma": 3, "beta": 20, "dtype": dtype}))
    scales = (20 / 3) ** (1 / 3) * FS / (2 * np.pi * FREQUENCIES)

    def work():
        return np.abs(ssqueezepy.cwt(Y, wavelet, scales=scales, nv=None, padtype="zero")[0])

    # It accepts only evenly or logarithmically spaced scales, though its transform takes any.
    with patch("ssqueezepy.utils.cwt_utils.infer_scaletype", return_value=("linear", None)):
        work()  # compiles it, and lets it keep the wavelets
        return timed(work, 7)


def statsmodels_burg():
    taper = np.hanning(60) / np.sqrt(np.mean(np.hanning(60) ** 2))
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(Y, (30, 29)), 60)
    basis = np.exp(-2j * np.pi * np.outer(FREQUENCIES, np.arange(1, 9)) / FS)

    def work():
        fits = [burg(frame, 8, demean=False) for frame in frames * taper]
        coefficients, variances = map(np.array, zip(*fits, strict=True))
        return np.sqrt(2 * variances / FS) / np.abs(1 - basis @ coefficients.T)

    return timed(work)


def comparisons():
    """Yield a method, its settings, its peer's name, and the peer's time and output."""
    scaled = "statsmodels' Kalman smoother (2 s, scaled to 30 s)"
    yield "fourierks", {}, scaled, statsmodels_fourierks()
    yield "oscks", {}, scaled, statsmodels_oscks()
    yield "stft", {}, "`scipy.signal.stft`", scipy_stft()
    for dtype in ("float64", "float32") if find_spec("ssqueezepy") else ():
        yield "cwt", {"dtype": dtype}, f"ssqueezepy, both in {dtype}", ssqueezepy_cwt(dtype)
    yield "burg", {}, "statsmodels' `burg`, frame by frame", statsmodels_burg()


def print_comparisons():
    print("| Method | ms | Against | ms | Times as fast | Largest difference, of the peak |")
    print("|---|---:|---|---:|---:|---:|")
    for method, settings, peer, (slow, output) in comparisons():
        fast = ours(method, **settings)
        difference = error(
            spectrogram(Y[: output.shape[1]], FS, method, **settings).magnitude, output
        )
        cells = f"{fast * 1e3:.1f} | {peer} | {slow * 1e3:,.0f} | {slow / fast:,.1f}"
        print(f"| {METHODS[method].title} | {cells} | {difference:.0e} |")


def print_against_scipy():
    reference = scipy_stft()[0]
    print(
        f"\nAgainst `scipy.signal.stft` on the same grid, which takes {reference * 1e3:.0f} ms:\n"
    )
    print("| Method | ms | Times as fast | In float32, ms | Times as fast |")
    print("|---|---:|---:|---:|---:|")
    for name, method in METHODS.items():
        times = (ours(name, dtype=dtype) for dtype in ("float64", "float32"))
        cells = " | ".join(f"{each * 1e3:.1f} | {reference / each:.1f}" for each in times)
        print(f"| {method.title} | {cells} |")


def main():
    with threadpool_limits(1):
        print("30 s at 300 Hz, M = 100, f₀ = 0.5 Hz, hop 1; median CPU time on one thread.\n")
        print_comparisons()
        print_against_scipy()
        print("\n| Other settings | ms |\n|---|---:|")
        for name, method, settings in [
            ("FourierKS, λ = 0.1, q/R = 10⁶, M = 200", "fourierks", WORST_CORNER),
            ("OscKS, the same", "oscks", WORST_CORNER),
            ("FourierKS, filter", "fourierks", {"estimate": "filter"}),
            ("FourierKS, random walk", "fourierks", {"dynamics": "random-walk"}),
        ]:
            print(f"| {name} | {ours(method, 3, **settings) * 1e3:,.1f} |")


if __name__ == "__main__":
    main()
