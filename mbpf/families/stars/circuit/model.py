"""S-parameters of a chain, and their exact gradients.

Lines have dispersion and loss, vias have inductance and open ends their fringe. Hubs, steps and bends are
ideal, and lines do not couple. By the adjoint network method (Bandler and Seviora, IEEE Trans. MTT 18(12),
1970), with V and I the fields of a unit wave into port i or j, a line gives

    dS_ij = Z0/2 { d(γℓ) (Z I_i I_j - V_i V_j / Z) + dZ/2Z [V_i I_j + V_j I_i] from its end to its start }

Arrays are (line, point). The chain's lines come first, then those from a port to the first link.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from mbpf.arrays import Complexes, Floats, Indices
from mbpf.families.stars.geometry.chain import Chain
from mbpf.families.stars.traces import Scaling
from mbpf.models import microstrip
from mbpf.simulator import Evaluation, Simulator, two_port
from substrates import Substrate

PAIRS = (np.array([0, 1, 1]), np.array([0, 0, 1]))  # the ports of S11, S21 and S22
_DEGREE = 14  # of the Chebyshev series in ln(width) that stands in for the line formulas while tuning
_BATCH = 4096  # points at a time, which keeps the arrays in the processor's cache

# At the points asked for: (start or end, V or I, driven port, line, point).
_Fields = Callable[[Indices], Complexes]


@lru_cache(maxsize=4)  # a tuner asks for the whole mask again after every exchange
def _line_constants(widths: bytes, f: bytes, substrate: Substrate) -> tuple[Floats, Complexes, Floats]:
    line = microstrip.line(np.frombuffer(widths)[:, None], substrate, np.frombuffer(f))
    return line.impedance, line.gamma, microstrip.open_end(np.frombuffer(widths), substrate)[:, None]


@dataclass(frozen=True)
class Circuit:
    """The structure of `chain`, ready to be simulated with any widths and lengths."""

    chain: Chain
    substrate: Substrate
    impedance: float
    via_diameter: float
    feed_length: float = 0.0
    launch: tuple[tuple[float, float], ...] = ()  # (width, length) of each line from a port to its feed

    def lossless(self) -> "Circuit":
        return replace(self, substrate=replace(self.substrate, loss_tangent=0, conductivity=1e30))

    def s_parameters(self, f: Floats) -> Complexes:
        """S of the chain as it is, shaped (f, 2, 2)."""
        f = np.maximum(np.asarray(f, dtype=float), 1e-6)
        return two_port(*self._solve(*self._as_it_is(f), self._via(f))[0])

    def spread(self, f: Floats, made: Scaling) -> Complexes:
        """S of each of these made boards, as (board, f, 2, 2)."""
        z, angle = (values[:, None] for values in self._as_it_is(f))
        step, found = max(_BATCH // len(f), 1), []
        for start in range(0, len(made.height), step):
            by_z, by_phase, by_loss, by_via = (
                factor[..., None]
                for factor in self._factors(made.of(np.arange(len(made.height))[start:][:step]))
            )
            angles = (angle.real * by_loss + angle.imag * by_phase).astype(np.complex64)
            impedances, via = (z * by_z).astype(np.float32), (self._via(f) * by_via).astype(np.complex64)
            s = self._solve(impedances.reshape(len(z), -1), angles.reshape(len(z), -1), via.ravel())[0]
            found.append(two_port(*s).reshape(-1, len(f), 2, 2))
        return np.concatenate(found)

    def at(self, f: Floats, widths: tuple[float, float], made: Scaling | None = None) -> Simulator:
        """For lines within this range of widths. `made` has the board of each point; else all are nominal."""
        low, high = np.log(widths) + np.array([-0.01, 0.01])
        nodes = chebyshev.chebpts1(_DEGREE + 1)
        constants = self._constants(np.exp((low + high + (high - low) * nodes) / 2), f)
        inverse = np.linalg.inv(chebyshev.chebvander(nodes, _DEGREE))
        z_series, gamma_series, end_series = (inverse @ values for values in constants)
        derivative = chebyshev.chebder(np.eye(_DEGREE + 1)) * 2 / (high - low)
        count = len(self.chain.lines)
        feed_z, feed_angle = self._as_it_is(f, count)
        ones = np.ones((count + len(feed_z), len(f)))
        by_z, by_phase, by_loss, by_via = self._factors(made) if made else (ones, 1j * ones, ones, ones[0])
        via, is_open = self._via(f) * by_via, self._open[:count, None]

        def gammas(terms: Floats, points: Indices | slice) -> Complexes:
            series = gamma_series[:, points]
            loss, phase = terms @ series.real, terms @ series.imag
            return loss * by_loss[:count, points] + phase * by_phase[:count, points]

        feed_angle = feed_angle.real * by_loss[count:] + feed_angle.imag * by_phase[count:]

        def evaluate(x: Floats) -> Evaluation:
            log_width, length = x[:count], np.exp(x[count:, None])
            position = np.clip((2 * log_width - low - high) / (high - low), -1, 1)
            terms = np.cos(np.arccos(position)[:, None] * np.arange(_DEGREE + 1))
            z, gamma = np.vstack([terms @ z_series, feed_z]) * by_z, gammas(terms, slice(None))
            electrical = length + terms @ end_series * is_open
            s, fields = self._solve(z, np.vstack([gamma * electrical, feed_angle]), via)

            def gradient(points: Indices) -> Complexes:
                slopes, (i, j) = terms[:, :-1] @ derivative, PAIRS
                (v, c), (v_end, c_end) = fields(points)
                own_z, own_gamma = z[:count, points], gamma[:, points]
                by_angle = own_z * c[i] * c[j] - v[i] * v[j] / own_z
                by_impedance = v[i] * c[j] + v[j] * c[i] - v_end[i] * c_end[j] - v_end[j] * c_end[i]
                angle_slope = gammas(slopes, points) * electrical + own_gamma * (
                    slopes @ end_series * is_open
                )
                z_slope = slopes @ z_series[:, points] * by_z[:count, points] / (2 * own_z)
                by_width = by_angle * angle_slope + by_impedance * z_slope
                return (
                    self.impedance / 2 * np.concatenate([by_width, by_angle * own_gamma * length], axis=1).mT
                )

            return Evaluation(two_port(*s), lambda points: two_port(*gradient(points)))

        return evaluate

    def _constants(self, widths: Floats, f: Floats) -> tuple[Floats, Complexes, Floats]:
        """Return each width's impedance, propagation constant and open end."""
        distinct, places = np.unique(f, return_inverse=True)
        impedance, gamma, end = _line_constants(
            widths.astype(float).tobytes(), distinct.astype(float).tobytes(), self.substrate
        )
        return impedance[:, places], gamma[:, places], end

    def _as_it_is(self, f: Floats, first: int = 0) -> tuple[Floats, Complexes]:
        """The impedance and γℓ of each line from the `first` on."""
        sizes = [(line.width, line.length) for line in self.chain.lines]
        widths, lengths = np.array([*sizes, *self.launch, (self.chain.feed_width, self.feed_length)])[
            first:
        ].T
        z, gamma, end = self._constants(widths, f)
        return z, gamma * (lengths[:, None] + end * self._open[first:, None])

    def _via(self, f: Floats) -> Complexes:
        """The impedance of one via."""
        return 2j * np.pi * f * microstrip.goldfarb_pucel(self.via_diameter, self.substrate.height)

    def _factors(self, made: Scaling) -> tuple[Floats, Complexes, Floats, Floats]:
        """Return the factors of each line's impedance, β and α, as (line, board); and of a via, by board.

        A made line's γ is the sum of its β and its α, each times its factor. The factor of α is that of the
        copper's loss. The laminate's loss is β times a number, so the real part of β's factor corrects it.
        """
        count, height = len(self.chain.lines), self.substrate.height
        lines = [*range(count), *[-1] * (len(self.launch) + 1)]
        inductance, capacitance, resistance = made.lines[..., lines].T.swapaxes(0, 1)
        by_z, tangent = np.sqrt(inductance / capacitance), self.substrate.loss_tangent
        by_phase, by_loss = inductance / by_z, resistance / by_z
        in_slab = (
            self._filling[lines, None] / 2 * ((tangent + made.loss_tangent) * by_phase - tangent * by_loss)
        )
        here, higher = (microstrip.goldfarb_pucel(self.via_diameter, k * height) for k in (1, 1.05))
        return by_z, in_slab + 1j * by_phase, by_loss, made.height ** (np.log(higher / here) / np.log(1.05))

    @cached_property
    def _filling(self) -> Floats:
        """The share of the electric energy that lies in the slab, for each line and then for a feed."""
        widths = [*(line.width for line in self.chain.lines), self.chain.feed_width]
        return microstrip.filling(np.array(widths), self.substrate)

    @cached_property
    def _open(self) -> Floats:
        """1 for each line with an open end."""
        ends = np.zeros(len(self.chain.lines) + len(self.launch) + 1)
        ends[
            [own[-1] for arm, own in zip(self.chain.arms, self.chain.arm_lines, strict=True) if not arm.vias]
        ] = 1
        return ends

    @cached_property
    def _arms(self) -> tuple[Floats, Indices, list[tuple[Indices, Indices]]]:
        """Each arm's vias and hub; and line by line from their far ends, the arms that go on, and how."""
        chain, own = self.chain, self.chain.arm_lines
        hubs = np.repeat(np.arange(len(chain.hubs)), [len(hub) for hub in chain.hubs])
        steps = [
            np.array([(arm, lines[-depth]) for arm, lines in enumerate(own) if len(lines) >= depth]).T
            for depth in range(1, max(map(len, own)) + 1)
        ]
        return np.array([[arm.vias] for arm in chain.arms], np.float32), hubs, [(a, k) for a, k in steps]

    def _solve(self, z: Floats, angle: Complexes, via: Complexes) -> tuple[Complexes, _Fields]:
        """S11, S21 and S22, and the fields on the chain's lines."""
        cos, sin, growth = np.cos(angle.imag), np.sin(angle.imag), np.exp(angle.real)
        even, odd = (growth + 1 / growth) / 2, (growth - 1 / growth) / 2
        cosh, sinh = even * cos + 1j * (odd * sin), odd * cos + 1j * (even * sin)
        series, shunt = z * sinh, sinh * (1 / z)
        (vias, hub_of_arm, steps), links = self._arms, len(self.chain.links)
        count = len(z) - len(self.launch) - 1

        # Each arm from its far end to its hub, to any scale.
        v = np.where(vias > 0, via / np.maximum(vias, 1), 1)
        c, on_arms = np.zeros_like(v) + (vias > 0), []
        for arms, k in steps:
            far_v, far_c = v[arms], c[arms]
            near = cosh[k] * far_v + series[k] * far_c, shunt[k] * far_v + cosh[k] * far_c
            v[arms], c[arms] = near
            on_arms.append((near, (far_v, far_c)))
        hubs = (np.arange(links - 1)[:, None] == hub_of_arm).astype(z.dtype) @ (c / v)

        # The links from the far port, which is matched, back to the driven one.
        s, on_links, incident = np.empty((3, len(via)), dtype=cosh.dtype), [], []
        for port, way in ((0, -1), (1, 1)):
            volts, amps = np.ones_like(via), np.ones_like(via) / self.impedance
            for k in [*range(count, len(z)), *range(links)[::way], *range(len(z) - 1, count - 1, -1)]:
                far = volts, amps
                volts, amps = cosh[k] * volts + series[k] * amps, shunt[k] * volts + cosh[k] * amps
                if k < links:
                    on_links.append((port, way, k, (volts, amps), far))
                    if 0 <= (hub := k - (way < 0)) < links - 1:
                        amps = amps + hubs[hub] * volts
            incident.append(2 / (volts + self.impedance * amps))
            s[2 * port], s[1] = volts * incident[port] - 1, incident[port]

        def fields(points: Indices) -> Complexes:
            found = np.empty((2, 2, 2, count, len(points)), dtype=complex)
            for port, way, k, near, far in on_links:
                for end, (volts, amps) in enumerate((near, far)[::-way]):
                    found[end, :, port, k] = volts[points], -way * amps[points]
            found[:, :, :, :links] *= np.array(incident)[:, None, points]
            scale = found[1, 0][:, hub_of_arm] / v[:, points]
            for (arms, k), ends in zip(steps, on_arms, strict=True):
                found[:, :, :, k] = (
                    np.array([[x[:, points] for x in end] for end in ends])[:, :, None] * scale[:, arms]
                )
            return found

        return s, fields
