import numba
import numpy as np

from podzol.transfer import vector_math


@numba.njit(error_model="numpy")
def exp_of_all(values):
    found = np.empty(len(values))
    for i in range(len(values)):
        found[i] = vector_math.exp(values[i])
    return found


def test_exp_equals_the_c_librarys_to_rounding_error():
    random = np.random.default_rng(0)
    halves = (np.arange(-1000, 1000) + 0.5) * np.log(2)  # where its series reaches furthest
    values = np.concatenate([random.uniform(-700, 700, 100_000), random.normal(size=100_000), halves, [0, -700, 700]])
    np.testing.assert_allclose(exp_of_all(values), np.exp(values), rtol=1e-15)


def test_exp_keeps_a_blank_and_is_level_beyond_its_range():
    found = exp_of_all(np.array([np.nan, -np.inf, -1e6, 1e6, np.inf]))
    np.testing.assert_allclose(found, np.exp([np.nan, -700, -700, 700, 700]), rtol=1e-15)
