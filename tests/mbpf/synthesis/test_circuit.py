"""The lumped circuit and its coupling matrix, each solved on its own and compared."""

import subprocess
import sys

import numpy as np
import pytest

from mbpf.errors import SpecError
from mbpf.synthesis import lumped, prototype, transform

TRIPLE = transform([(2.0, 2.1), (2.45, 2.65), (2.95, 3.2)])
CHEBYSHEV = prototype("chebyshev", 3, 20)
F = np.linspace(1.5, 4, 101)

every_kind = pytest.mark.parametrize(
    "lowpass",
    [
        ("chebyshev", 1, 20),
        ("chebyshev", 4, 20),
        ("butterworth", 3, 15),
        ("bessel", 4, 20),
        ("gaussian", 5, 20),
        ("elliptic", 4, 20, (), 40),
        ("elliptic", 4, 23, (-2.2, 2.2)),
        ("chebyshev", 5, 20, (-1.5, 1.2, 3)),
    ],
)


@every_kind
def test_the_elements_give_the_prototype_at_the_transformed_frequency(lowpass):
    capacitances = np.random.default_rng(1).uniform(0.1, 30, 3)
    circuit = lumped(TRIPLE, prototype(*lowpass), 75, capacitances)
    expected = circuit.prototype.s_parameters(TRIPLE.omega(F))
    np.testing.assert_allclose(circuit.s_parameters(F), expected, atol=1e-11)


@every_kind
@pytest.mark.parametrize("unloaded_q", [None, 120])
def test_the_coupling_matrix_gives_the_response(lowpass, unloaded_q):
    circuit = lumped(TRIPLE, prototype(*lowpass), 50, unloaded_q=unloaded_q)
    matrix = circuit.coupling_matrix
    loss = 1j / unloaded_q if unloaded_q else 0
    for f, expected in zip(F, circuit.s_parameters(F), strict=True):
        diagonal = [-1j if fr is None else f / fr - fr / f - loss for fr in matrix.frequencies]
        inverse = np.linalg.inv(matrix.values + np.diag(diagonal))
        assert np.abs(-2j * inverse[np.ix_([0, -1], [0, -1])] - np.eye(2) - expected).max() < 1e-11


def test_the_coupling_matrix_names_its_nodes():
    circuit = lumped(TRIPLE, prototype("chebyshev", 2, 20), 50)
    matrix = circuit.coupling_matrix
    assert matrix.nodes == ("S", "1.0", "1.1", "1.2", "2.0", "2.1", "2.2", "L")
    assert matrix.frequencies == (None, TRIPLE.f0, *TRIPLE.fk, TRIPLE.f0, *TRIPLE.fk, None)
    np.testing.assert_array_equal(matrix.values, matrix.values.T)
    first = [circuit.external_q[0] ** -0.5, 0, *circuit.branch_couplings, *circuit.couplings, 0, 0, 0]
    assert matrix.values[1] == pytest.approx(first)


def test_couplings_and_external_q_follow_from_the_ladder():
    circuit = lumped(TRIPLE, prototype("bessel", 4, 20), 50)
    g = np.array(circuit.prototype.g)
    assert circuit.couplings == pytest.approx(1 / (TRIPLE.b0 * np.sqrt(g[1:4] * g[2:5])))
    assert circuit.external_q == pytest.approx(TRIPLE.b0 * np.array([g[0] * g[1], g[4] * g[5]]))
    assert circuit.cross == ()


def test_the_unloaded_q_gives_cohns_loss():
    circuit = lumped(transform([(2.4, 2.5)]), prototype("butterworth", 3, 20), 50, unloaded_q=2000)
    loss = -20 * np.log10(abs(circuit.s_parameters(circuit.transform.f0)[0, 1, 0]))
    assert loss == pytest.approx(4.343 * circuit.transform.b0 * sum(circuit.prototype.g[1:-1]) / 2000, 1e-3)


def test_nothing_passes_at_zero_hertz_or_a_branch_resonance():
    s = lumped(TRIPLE, CHEBYSHEV, 50).s_parameters([0, *TRIPLE.fk])
    np.testing.assert_allclose(np.abs(s), [np.eye(2)] * 3, atol=1e-12)


@pytest.mark.parametrize("zeros", [(), (-1.3, 1.1, 2)])
def test_32_bands_at_order_15_have_the_return_loss_at_every_edge(zeros):
    bands = np.linspace(1, 7.3, 64).reshape(-1, 2)
    circuit = lumped(transform(bands), prototype("chebyshev", 15, 20, zeros), 50)
    np.testing.assert_allclose(np.abs(circuit.s_parameters(bands)[:, 0, 0]), 0.1, atol=1e-9)
    assert circuit.coupling_matrix.values.shape == (482, 482)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0,), "The impedance is 0"),
        ((50, [1, 2]), "3 in all, not 2"),
        ((50, [1, -2, 3]), "C1 is -2"),
        ((50, None, np.nan), "The unloaded Q is nan"),
    ],
)
def test_bad_values_are_refused(arguments, message):
    with pytest.raises(SpecError, match=message):
        lumped(TRIPLE, CHEBYSHEV, *arguments)


def test_the_synthesis_does_not_import_scipy():
    script = "import sys, mbpf.synthesis.spice; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
