"""The netlist, as text and in ngspice."""

import shutil
import subprocess

import numpy as np
import pytest

from mbpf.synthesis import lumped, prototype, transform
from mbpf.synthesis.spice import netlist

TRIPLE = [(2.0, 2.1), (2.45, 2.65), (2.95, 3.2)]
MANY = [(1 + 0.2 * k, 1.1 + 0.2 * k) for k in range(32)]
HOSTILE = "x\n.ends\r\n.control\nquit\n.endc\u2028R1 in 0 1 $ ; {a} 'µ \\\\"

needs_ngspice = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")


def simulate(circuit, folder, name="filter"):
    """Frequencies and S, from one copy of the subcircuit driven at each port."""
    (folder / "filter.cir").write_text(netlist(circuit, name), encoding="ascii")
    bands, z = circuit.transform.bands, circuit.impedance
    (folder / "bench.cir").write_text(f"""bench
.include filter.cir
V1 drive 0 dc 0 ac 2
X1 a1 a2 0 mbpf
X2 b1 b2 0 mbpf
R1 drive a1 {z}
R2 a2 0 {z}
R3 b1 0 {z}
R4 drive b2 {z}
.control
set wr_singlescale
set numdgt=15
ac lin 301 {bands[0][0] * 0.5e9} {bands[-1][1] * 1.5e9}
wrdata s.txt v(a1) v(b1) v(a2) v(b2)
quit
.endc
.end
""")
    run = subprocess.run(["ngspice", "-n", "-b", "bench.cir"], cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert "warning" not in (run.stdout + run.stderr).lower()
    data = np.loadtxt(folder / "s.txt")
    return data[:, 0] / 1e9, (data[:, 1::2] + 1j * data[:, 2::2]).reshape(-1, 2, 2) - np.eye(2)


def decibels(s):
    return 20 * np.log10(np.maximum(np.abs(s), 1e-6))


@needs_ngspice
@pytest.mark.parametrize("unloaded_q", [None, 150])
@pytest.mark.parametrize(
    ("bands", "impedance", "lowpass"),
    [
        (TRIPLE, 50, ("chebyshev", 3, 20)),
        (TRIPLE, 75, ("chebyshev", 4, 20)),
        (TRIPLE[:1], 50, ("butterworth", 1, 15)),
        (TRIPLE, 50, ("bessel", 5, 20)),
        (TRIPLE, 50, ("elliptic", 4, 23, (-2.2, 2.2))),
        (TRIPLE, 50, ("elliptic", 4, 20, (), 40)),
        (TRIPLE, 50, ("elliptic", 5, 20, (), 50)),
        (TRIPLE, 50, ("chebyshev", 3, 20, (1.8,))),
        (TRIPLE, 50, ("chebyshev", 1, 20, (-3,))),
        ([(0.01, 0.012), (20, 25)], 50, ("chebyshev", 4, 22, (-3, -1.5, 1.2, 2))),
        (MANY, 50, ("chebyshev", 15, 20, (-1.4, 1.1, 1.3))),
    ],
)
def test_ngspice_matches_within_a_hundredth_of_a_db(bands, impedance, lowpass, unloaded_q, tmp_path):
    circuit = lumped(transform(bands), prototype(*lowpass), impedance, unloaded_q=unloaded_q)
    f, s = simulate(circuit, tmp_path)
    ideal = circuit.s_parameters(f)
    assert np.abs(decibels(s) - decibels(ideal)).max() < 0.01
    turn = 1 if circuit.prototype.order % 2 else 1j
    np.testing.assert_allclose(s, ideal * [[1, 1 / turn], [turn, 1]], atol=1e-6)


@needs_ngspice
def test_a_hostile_name_leaves_the_response_alone(tmp_path):
    circuit = lumped(transform(TRIPLE), prototype("chebyshev", 3, 20), 50)
    f, s = simulate(circuit, tmp_path, HOSTILE)
    np.testing.assert_allclose(s, circuit.s_parameters(f), atol=1e-9)


@pytest.mark.parametrize("name", [HOSTILE, "", "#quit", "a" * 10_000])
def test_the_name_stays_in_one_short_comment(name):
    circuit = lumped(transform(TRIPLE), prototype("chebyshev", 3, 20), 50)
    first, *rest = netlist(circuit, name).splitlines()
    assert first.startswith("* Filter:")
    assert first.isascii()
    assert len(first) <= 80
    assert rest == netlist(circuit, "plain").splitlines()[1:]


def test_one_subcircuit_of_standard_parts_with_distinct_names():
    circuit = lumped(transform(MANY), prototype("chebyshev", 12, 20, (1.5, 2)), 50, unloaded_q=200)
    first, *parts, last = (line for line in netlist(circuit, "x").splitlines() if not line.startswith("*"))
    assert (first, last) == (".subckt mbpf in out gnd", ".ends mbpf")
    assert {part[0] for part in parts} == set("RLCG")
    assert len({part.split()[0].lower() for part in parts}) == len(parts)
    assert all(float(part.split()[-1]) > 0 for part in parts if part[0] != "G")
