"""The recursions as Zhao et al. (2020) print them, sharing no code with the package."""

import numpy as np
from scipy.linalg import block_diag, expm, solve_discrete_are
from scipy.signal import lfilter


def fourier_ks(y, t, *, lam, q, r, m, f0, smooth=True, random_walk=False):
    """Eqs. 5–13. `lam` and `q` are numbers, or one for each of 0, f0 … m·f0. Returns S and H·m."""
    size = 2 * m + 1
    lam, q = (np.broadcast_to(each, m + 1)[np.r_[0 : m + 1, 1 : m + 1]] for each in (lam, q))
    phases = 2 * np.pi * f0 * np.outer(t, np.arange(1, m + 1))
    H = np.column_stack([np.ones(len(t)), np.cos(phases), np.sin(phases)])
    dt = np.diff(t, prepend=t[0])
    psi = np.ones((len(t), size)) if random_walk else np.exp(-np.outer(dt, lam))

    def predict(P, k):
        sigma = q * dt[k] if random_walk else q * (1 - psi[k] ** 2)
        return P * np.outer(psi[k], psi[k]) + np.diag(sigma)

    mean, P = np.zeros(size), np.diag(q)
    means, covariances = np.empty((len(t), size)), []
    for k in range(len(t)):
        mean, P = psi[k] * mean, predict(P, k)
        if not np.isnan(y[k]):
            S = H[k] @ P @ H[k] + r
            K = P @ H[k] / S
            mean = mean + K * (y[k] - H[k] @ mean)
            P = P - np.outer(K, K) * S
        means[k] = mean
        covariances.append(P)
    for k in range(len(t) - 2, -1, -1) if smooth else ():
        P = covariances[k]
        G = np.linalg.solve(predict(P, k + 1), psi[k + 1][:, None] * P).T
        means[k] += G @ (means[k + 1] - psi[k + 1] * means[k])
    return np.hypot(means[:, 1 : m + 1], means[:, m + 1 :]).T, (H * means).sum(axis=1)


def osc_ks(y, fs, *, lam, q, r, m, f0, q_b, smooth=True, bias=0.0):
    """Eqs. 14–24, with G = P·Aᵀ·(P⁻)⁻¹ for the misprinted gain. Returns S and H·m."""
    dt = 1 / fs
    blocks, noises = [1.0], [q_b * dt]
    for j, (rate, diffusion) in enumerate(np.broadcast(lam, q + np.zeros(m)), start=1):
        omega = 2 * np.pi * j * f0
        blocks.append(expm(np.array([[-rate, -omega], [omega, -rate]]) * dt))
        noises += 2 * [diffusion * (1 - np.exp(-2 * rate * dt)) / (2 * rate)]
    A, H = block_diag(*blocks), np.array([1.0] + m * [1.0, 0.0])
    predicted = solve_discrete_are(A.T, H[:, None], np.diag(noises), np.array([[r]]))
    K = predicted @ H / (H @ predicted @ H + r)
    G = np.linalg.solve(predicted, A @ (predicted - np.outer(K, H @ predicted))).T
    mean, means = np.zeros(len(H)), np.empty((len(y), len(H)))
    mean[0] = bias
    for k in range(len(y)):
        mean = A @ mean
        means[k] = mean = mean + K * (y[k] - H @ mean)
    for k in range(len(y) - 2, -1, -1) if smooth else ():
        means[k] += G @ (means[k + 1] - A @ means[k])
    return np.hypot(means[:, 1::2], means[:, 2::2]).T, means @ H


def pulses(seconds, fs, seed=0):
    """Irregular narrow spikes and broad bumps in noise: an ECG as far as a spectrum can tell."""
    rng = np.random.default_rng(seed)
    t = np.arange(round(seconds * fs)) / fs
    y = 0.03 * rng.standard_normal(len(t)) + 0.1 * np.sin(1.3 * t)
    for beat in np.cumsum(rng.uniform(0.5, 1.1, int(2 * seconds) + 1)) - 0.3:
        y += np.exp(-(((t - beat) / 0.015) ** 2)) + 0.25 * np.exp(
            -(((t - beat - 0.25) / 0.06) ** 2)
        )
    return y


def error(found, expected):
    """The largest difference, as a share of the expected peak."""
    return np.abs(found - expected).max() / np.abs(expected).max()


def drawn_from_model(count, fs, *, lam, q, r, m, f0, seed=0):
    """Simulate eqs. 5–9 from the stationary start."""
    rng = np.random.default_rng(seed)
    psi = np.exp(-lam / fs)
    kicks = np.sqrt(q) * rng.standard_normal((count, 2 * m + 1))
    kicks[1:] *= np.sqrt(1 - psi**2)
    coefficients = lfilter([1], [1, -psi], kicks, axis=0)
    phases = 2 * np.pi * f0 * np.outer(np.arange(count) / fs, np.arange(1, m + 1))
    H = np.column_stack([np.ones(count), np.cos(phases), np.sin(phases)])
    return (H * coefficients).sum(axis=1) + np.sqrt(r) * rng.standard_normal(count)
