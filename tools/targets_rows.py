"""What the sections of targets.py are made of: rows, and ways to measure them."""
import json
import math
import shlex
import subprocess
import sys
from dataclasses import dataclass
from typing import Any, Callable


@dataclass(frozen=True)
class Bench:
    """Runs the boxplus program that is on the PATH."""

    sim_options: list[str]
    effort: float
    verbose: bool

    def run(self, *arguments: str) -> dict[str, Any]:
        """The last object that the command prints with --json."""
        command = ["boxplus", *arguments, "--json"]
        output = subprocess.run(command, stdout=subprocess.PIPE, check=True, text=True).stdout
        if self.verbose:
            print(f"{shlex.join(command)}\n{output}", end="", file=sys.stderr)
        result: dict[str, Any] = json.loads(output.splitlines()[-1])
        return result

    def simulate(self, link: str, frames: int, errors: int = 30) -> dict[str, Any]:
        return self.run("sim", *shlex.split(link), *self.sim_options,
                        f"--frames={math.ceil(frames * self.effort)}",
                        f"--frame-errors={math.ceil(errors * self.effort)}")


@dataclass(frozen=True)
class Measured:
    """A figure that lies from `low` to `high`; they differ where it could only be bracketed."""

    low: float
    high: float

    def __str__(self) -> str:
        if math.isinf(self.low) or math.isinf(self.high):
            return f"below {self.high:.2f}" if math.isinf(self.low) else f"above {self.low:.2f}"
        return f"{self.low:.2f}" + ("" if self.low == self.high else f" to {self.high:.2f}")


@dataclass(frozen=True)
class Row:
    """One published figure. A result far better than it is as suspect as a worse one."""

    name: str  # "A2", or "A6.1" for one of a row's several figures
    system: str
    quantity: str
    paper: float
    tolerance: float
    measure: Callable[[Bench], Measured]
    at_most: bool = False  # the paper gives an upper bound, so any lower result holds

    def holds(self, product: Measured) -> bool:
        slack = self.tolerance + 1e-9
        return (product.high <= self.paper + slack
                and (self.at_most or product.low >= self.paper - slack))

    def allowed(self) -> str:
        return f"{'up to +' if self.at_most else '±'}{self.tolerance:g}"


def find_crossing(rate_at: Callable[[float], float], target: float, start: float,
                  step: float) -> Measured:
    """Where a rate that falls along `step` passes `target`, walking from `start` either way.

    The logarithm is interpolated between the two points on either side. If the better one had no
    errors, they are the result.
    """
    here, rate = start, rate_at(start)
    stride = step if rate > target else -step
    for _ in range(12):
        there = round(here + stride, 6)
        next_rate = rate_at(there)
        if (next_rate > target) != (rate > target):
            if min(rate, next_rate) == 0:
                return Measured(min(here, there), max(here, there))
            crossing = here + stride * math.log(target / rate) / math.log(next_rate / rate)
            return Measured(crossing, crossing)
        here, rate = there, next_rate
    return Measured(here, math.inf) if stride > 0 else Measured(-math.inf, here)


def waterfall(name: str, system: str, link: str, paper: float, frames: int, *, rate: str = "ber",
              target: float = 1e-4, tolerance: float = 0.15, step: float = 0.05,
              errors: int = 30) -> Row:
    """The Eb/N0 at which `link`, a string of sim options, reaches an error rate."""
    def measure(bench: Bench) -> Measured:
        def rate_at(ebn0: float) -> float:
            return float(bench.simulate(f"{link} --ebn0={ebn0}", frames, errors)[rate])

        return find_crossing(rate_at, target, paper, step)

    return Row(name, system, f"Eb/N0 at {rate.upper()} {target:.0e}".replace("e-0", "e-"), paper,
               tolerance, measure)
