"""Each trellis detector against a sum over every bit sequence of a short block."""
import itertools
import math

import numpy as np
import pytest

BITS = {"bpsk": 1, "qpsk": 2, "8psk": 3, "16qam": 4}
DIFFERENTIAL = ["de-bpsk", "de-qpsk", "de-8psk", "de-16qam"]
N0 = 0.6


def log_sum(values, axis=None):
    return np.logaddexp.reduce(values, axis=axis)


def rotations(mod):
    return 4 if mod == "de-16qam" else 2 ** BITS[mod[3:]]


def gray_index(bits):
    return np.bitwise_xor.accumulate(bits, axis=-1) @ 2 ** np.arange(bits.shape[-1])[::-1]


def modulate(mod, bits):
    """`bits` is sequences x symbols x bits a symbol."""
    signs = 1 - 2 * bits
    if mod in ("bpsk", "8psk"):
        return np.exp(2j * np.pi * gray_index(bits) / 2 ** BITS[mod])
    if mod == "qpsk":
        return (signs[..., 0] + 1j * signs[..., 1]) / math.sqrt(2)
    if mod == "16qam":
        return (signs[..., 0] * (2 - signs[..., 2])
                + 1j * signs[..., 1] * (2 - signs[..., 3])) / math.sqrt(10)
    bits = np.concatenate([0 * bits[:, :1], bits], axis=1)
    width = rotations(mod).bit_length() - 1
    turns = np.exp(2j * np.pi * np.cumsum(gray_index(bits[..., :width]), axis=1) / rotations(mod))
    bits[..., :width] = 0
    return turns * modulate(mod[3:], bits)


class Block:
    """Every bit sequence of about 10 bits, and one of them received."""

    def __init__(self, boxplus, mod, channel=lambda symbols: symbols):
        self.boxplus, self.mod = boxplus, mod
        width = BITS[mod.removeprefix("de-")]
        count = -(-10 // width)
        self.bits = np.array(list(itertools.product([0, 1], repeat=count * width)))
        self.symbols = modulate(mod, self.bits.reshape(-1, count, width))
        random = np.random.default_rng(7)
        clean = channel(self.symbols[random.integers(len(self.bits))])
        noise = random.normal(scale=math.sqrt(N0 / 2), size=(len(clean), 2)) @ [1, 1j]
        self.samples = (clean + noise).astype(np.complex64)
        self.priors = random.normal(scale=1.5, size=count * width).astype(np.float32)

    def detect(self, *options, n0=N0):
        self.priors.tofile(self.boxplus.folder / "priors")
        output = self.boxplus("detect", "--mod", self.mod, "--n0", n0, "--prior", "priors", "-i",
                              "-", "-o", "-", *options, stdin=self.samples.tobytes()).stdout
        return np.frombuffer(output, np.float32)

    def check(self, detector, likelihoods, *options, tolerance=2e-3):
        posterior = likelihoods - self.bits @ self.priors
        expected = [log_sum(posterior[bit == 0]) - log_sum(posterior[bit == 1])
                    for bit in self.bits.T] - self.priors
        assert np.std(expected) > 0.2
        self.check_llrs(detector, expected, *options, tolerance=tolerance)

    def check_llrs(self, detector, expected, *options, tolerance=2e-3):
        for engine in ("fast", "reference"):
            spec = f"{detector}{',' if ':' in detector else ':'}engine={engine}"
            assert self.detect("--detector", spec, *options) == pytest.approx(expected,
                                                                              abs=tolerance)

    def metrics(self, gains, spreads=0):
        """Sequences x symbols x gains."""
        variances = N0 + spreads * abs(self.symbols[..., None]) ** 2
        distances = abs(self.samples[:, None] - self.symbols[..., None] * gains) ** 2
        return -distances / variances - np.log(variances)


def circle(count):
    return np.exp(2j * np.pi * np.arange(count) / count)


def turned(symbols):
    return symbols * np.exp(2.1j)


def through_chain(metrics, transitions):
    """The log-likelihood of each sequence when the gain is a Markov chain."""
    odds = np.exp(metrics[:, 0])
    for step in range(1, metrics.shape[1]):
        odds = odds @ transitions * np.exp(metrics[:, step])
    return np.log(odds.sum(axis=1))


def redrawn(metrics, parts, interval):
    """The gain stays in one of `parts` of its values, and is drawn afresh for each interval."""
    metrics = metrics.reshape(*metrics.shape[:2], parts, -1)
    return log_sum(sum(log_sum(metrics[:, start:start + interval].sum(axis=1), -1)
                       for start in range(0, metrics.shape[1], interval)), -1)


def pruned(odds):
    """One cell's moves, as rings x turns from ring `home`: rare ones go, but for the next cells."""
    def keep(home):
        turns = np.minimum(np.arange(odds.shape[-1]), np.arange(odds.shape[-1], 0, -1))
        near = turns ** 2 + (np.arange(odds.shape[1])[:, None] - home) ** 2 <= 1
        kept = odds[home] * (near | (odds[home] >= 0.02 * odds[home, home, 0]))
        return kept / kept.sum()

    return np.array([np.roll(keep(home), sector, axis=1).ravel()
                     for home in range(len(odds)) for sector in range(odds.shape[-1])])


class Fading:
    """Rayleigh gains drawn at random and sorted into equally likely rings and sectors."""

    def __init__(self, rings, sectors):
        self.rings, self.sectors = rings, sectors
        self.random = np.random.default_rng(3)
        drawn = self.draw()
        ring, sector = self.cell(drawn)
        self.folded = [drawn[ring == i] / circle(sectors)[sector[ring == i]] for i in range(rings)]
        self.gains = np.outer([part.real.mean() for part in self.folded], circle(sectors)).ravel()
        self.spreads = np.repeat([part.var() for part in self.folded], sectors)

    def draw(self, count=200000):
        return self.random.normal(scale=math.sqrt(0.5), size=(count, 2)) @ [1, 1j]

    def cell(self, gains):
        ring = (-np.expm1(-abs(gains) ** 2) * self.rings).astype(int)
        return ring, np.round(np.angle(gains) / 2 / np.pi * self.sectors).astype(int) % self.sectors

    def transitions(self, rho):
        odds = np.zeros((self.rings, self.rings, self.sectors))
        for ring, part in enumerate(self.folded):
            moved = rho * part + math.sqrt(1 - rho ** 2) * self.draw(len(part))
            np.add.at(odds[ring], self.cell(moved), 1)
        return pruned(odds)


def bessel_j0(x):
    return np.cos(np.multiply.outer(x, circle(64).real)).mean(axis=-1)


@pytest.mark.parametrize("mod", DIFFERENTIAL)
def test_coherent(boxplus, mod):
    block = Block(boxplus, mod)
    block.check("coherent", block.metrics(1).sum(axis=(1, 2)))


def test_coherent_with_known_gains_on_two_antennas(boxplus):
    gains = np.random.default_rng(1).normal(scale=0.5, size=(6, 2, 2)) @ [1, 1j]
    gains.astype(np.complex64).tofile(boxplus.folder / "h")
    block = Block(boxplus, "de-qpsk", lambda symbols: (symbols[:, None] * gains).ravel())
    distances = abs(block.samples.reshape(6, 2) - block.symbols[..., None] * gains) ** 2
    block.check("coherent", -distances.sum(axis=(1, 2)) / N0, "--antennas", "1x2", "--h", "h")


@pytest.mark.parametrize("mod, phases", [*zip(DIFFERENTIAL, [8, 8, 4, 3]), ("de-qpsk", 1)])
def test_noncoherent(boxplus, mod, phases):
    block = Block(boxplus, mod, turned)
    metrics = block.metrics(circle(phases * rotations(mod)))
    block.check(f"noncoherent:{phases}", log_sum(metrics.sum(axis=1), 1))


@pytest.mark.parametrize("mod", DIFFERENTIAL)
def test_markov_chain_for_phase_noise(boxplus, mod):
    block, sectors = Block(boxplus, mod, turned), 8 * rotations(mod)
    half_variance = (12 * sectors / 360) ** 2 / 2
    steps = [half_variance ** n / math.factorial(n) for n in range(40)]
    walk = np.zeros(sectors)  # the difference of two Poisson counts
    np.add.at(walk, np.subtract.outer(range(40), range(40)) % sectors, np.outer(steps, steps))
    block.check("markov", through_chain(block.metrics(circle(sectors)), pruned(walk[None, None])),
                "--channel", "phase-noise:12")


def test_markov_chain_for_fading(boxplus):
    block, fading = Block(boxplus, "de-qpsk", turned), Fading(3, 8)
    chain = fading.transitions(bessel_j0(2 * np.pi * 0.03))
    block.check("markov:rings=3,phases=2,doppler=0.03",
                through_chain(block.metrics(fading.gains, fading.spreads), chain), tolerance=0.08)


@pytest.mark.parametrize("mod, interval", zip(DIFFERENTIAL, [4, 2, 3, 1]))
def test_algorithm_1_for_phase(boxplus, mod, interval):
    block = Block(boxplus, mod, turned)
    metrics = block.metrics(circle(4 * rotations(mod)))
    block.check(f"multi-trellis:1,phases=4,interval={interval}",
                redrawn(metrics, rotations(mod), interval))


@pytest.mark.parametrize("mod", ["de-qpsk", "de-16qam"])
def test_algorithm_1_for_fading(boxplus, mod):
    block, fading = Block(boxplus, mod, turned), Fading(2, 16)
    metrics = block.metrics(fading.gains, fading.spreads)
    block.check("multi-trellis:interval=3", redrawn(metrics, 1, 3), "--channel", "clarke:0.01",
                tolerance=0.03)


def test_algorithm_2(boxplus):
    """At each mix a trellis keeps only the shape of its metrics, so its weight is the likelihood of
    the bit's own interval given all the rest."""
    block, interval, expected = Block(boxplus, "de-qpsk", turned), 2, []
    metrics = block.metrics(circle(16)).reshape(-1, 6, 4, 4)  # rotation, then trellis
    posterior = metrics.sum(axis=1) - (block.bits @ block.priors)[:, None, None]
    prior = -(block.bits @ block.priors)[:, None, None]
    for index, bit in enumerate(block.bits.T):
        start = (index // 2 + 1) // interval * interval
        scale = sum(log_sum(log_sum(part.sum(axis=1) + prior, 0), 0)
                    for part in (metrics[:, :start], metrics[:, start + interval:]))
        expected.append(log_sum((posterior - scale)[bit == 0].ravel())
                        - log_sum((posterior - scale)[bit == 1].ravel()))
    block.check_llrs(f"multi-trellis:2,phases=4,interval={interval}", expected - block.priors)


@pytest.mark.parametrize("mod, order", [("de-bpsk", 4), ("de-qpsk", 1), ("de-qpsk", 3),
                                        ("de-8psk", 2)])
def test_finite_memory(boxplus, mod, order):
    block = Block(boxplus, mod, turned)
    terms = 2 / N0 * block.samples * block.symbols.conj()

    def envelope(start, end):
        return np.log(np.i0(abs(terms[:, max(start, 0):end].sum(axis=1))))

    block.check(f"finite-memory:{order}", sum(envelope(k - order, k + 1) - envelope(k - order, k)
                                              for k in range(terms.shape[1])))


def test_finite_memory_of_a_whole_block_is_exact(boxplus):
    block = Block(boxplus, "de-qpsk", turned)
    block.check("finite-memory:5", log_sum(block.metrics(circle(64)).sum(axis=1), 1))


def test_finite_memory_for_fading(boxplus):
    block, order = Block(boxplus, "de-qpsk", turned), 3
    lags = np.subtract.outer(range(order + 1), range(order + 1))
    row = np.linalg.inv(bessel_j0(2 * np.pi * 0.04 * lags) + N0 * np.eye(order + 1))[0]
    errors = [np.convolve(gains, row)[:6] for gains in block.samples * block.symbols.conj()]
    block.check("finite-memory:3", -(np.abs(errors) ** 2).sum(axis=1) / row[0], "--channel",
                "clarke:0.04")


ISI = [("bpsk", "1+2+3+2+1", [1, 2, 3, 2, 1]), ("qpsk", "1+1+0-1-1", [1, 1, 0, -1, -1]),
       ("qpsk", "1+(0.3-0.4j)-0.2j", [1, 0.3 - 0.4j, -0.2j]), ("qpsk", "j", [1j]),
       ("8psk", "0+1-(1+j)", [0, 1, -1 - 1j]), ("16qam", "1+-1/2+0", [1, -0.5]),
       ("16qam", "1+0.5j", [1, 0.5j]), ("de-qpsk", "1+2+1", [1, 2, 1]), ("de-16qam", "2", [1])]


def filtered(boxplus, mod, taps):
    def through(symbols):
        return np.convolve(symbols, taps)[:len(symbols)]

    block = Block(boxplus, mod, through)
    return block, np.array([-sum(abs(block.samples - through(s)) ** 2) for s in block.symbols]) / N0


@pytest.mark.parametrize("mod, text, taps", ISI)
def test_equaliser_and_viterbi(boxplus, mod, text, taps):
    block, likelihoods = filtered(boxplus, mod, taps / np.linalg.norm(taps))
    block.check("equaliser", likelihoods, "--channel", f"isi:{text}")
    best = block.bits[likelihoods.argmax()]
    block.check_llrs("viterbi:llr=2", 2 - 4 * best, "--channel", f"isi:{text}")


def test_taps_as_given(boxplus):
    block, likelihoods = filtered(boxplus, "qpsk", [1, 0.7])
    block.check("equaliser", likelihoods, "--channel", "isi:1+0.7,scale=none")


@pytest.mark.parametrize("mod", DIFFERENTIAL)
def test_viterbi_on_differential_modulation(boxplus, mod):
    block = Block(boxplus, mod)
    block.check_llrs("viterbi", 3 - 6 * block.bits[block.metrics(1).sum(axis=(1, 2)).argmax()])
