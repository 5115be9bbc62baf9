"""An independent reference for logistic hosts behind one front, by finite differences in SciPy.

Hosts lie on a fixed grid, so empty land stays exactly empty, and infection on a grid that is
stretched to the front. Run this file to print the references of `test_scarce_hosts.py`.
"""

import numpy as np
from scipy.integrate import solve_ivp


def final_front(hosts, t_end, *, diffusion=1.0, b=2.0, expansion=3.0, length=150, dx=0.1, n=200):
    """Solve S′ = D·S″ + S(1 − S − I)/2 − bSI and I′ = I″ + bSI − I/2, from a front at 2."""
    x, share = np.arange(dx / 2, length, dx), np.linspace(0, 1, n + 1)

    def slope(_, y):
        s, i, h = y[: x.size], np.append(y[x.size : -1], 0.0), y[-1]
        speed = -expansion * (i[-3] - 4 * i[-2]) * n / (2 * h)
        i_at_x, s_at_i = np.interp(x, h * share, i), np.interp(h * share[:-1], x, s)
        ds = diffusion * np.diff(s, 2, prepend=s[0], append=s[-1]) / dx**2
        ds += s * (1 - s - i_at_x) / 2 - b * s * i_at_x
        before = np.append(i[1], i[:-2])
        di = (before - 2 * i[:-1] + i[1:]) * (n / h) ** 2 + (b * s_at_i - 0.5) * i[:-1]
        di += share[:-1] * speed / h * (i[1:] - before) * n / 2
        return np.concatenate((ds, di, [speed]))

    y = np.concatenate((hosts(x), 0.3 * np.cos(np.pi * share[:-1] / 2), [2.0]))
    return solve_ivp(slope, (0, t_end), y, "RK23", [t_end], rtol=1e-6, atol=1e-9).y[-1, 0]


def extrapolated(hosts, t_end, **options):
    """Return Richardson's extrapolation from two grids."""
    coarse, fine = (final_front(hosts, t_end, dx=0.2 / k, n=50 * k, **options) for k in (1, 2))
    return fine + (fine - coarse) / 3


if __name__ == "__main__":
    FAST = {"b": 6.0, "expansion": 30.0}
    print("gaussian", extrapolated(lambda x: np.exp(-(x**2) / 9), 60))
    print("compact", extrapolated(lambda x: np.maximum(1 - x**2 / 9, 0), 40, diffusion=0.1))
    print("overtaken", extrapolated(lambda x: np.exp(-x), 40, diffusion=0.25, **FAST))
    print("sedentary", extrapolated(lambda x: np.exp(-x), 60, diffusion=0.0, **FAST))
