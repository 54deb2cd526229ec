"""The parameters of the DABO paper's Algorithm 3, which HTLBO uses too."""

import math
from dataclasses import dataclass

import numpy as np

from dabo_dist.engine.parameters import require
from dabo_dist.kernels.moves.trials import Cooling
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH


@dataclass(frozen=True)
class AnnealingParameters:
    t0: float = 1000.0
    tf: float = 1.0
    cr: float = 0.9
    k_max: int = 3
    acceptance: str = "improving"
    reheat: bool = True  # As printed, the temperature is never reset: one round in all.

    def __post_init__(self) -> None:
        require(0 < self.tf < self.t0, "the temperatures must keep 0 < tf < t0")
        require(0 < self.cr < 1, "cr must lie between 0 and 1")
        steps = (math.log(self.tf) - math.log(self.t0)) / math.log(self.cr)
        require(steps <= 10**5, "t0, tf and cr must give at most 100,000 temperatures")
        require(self.k_max >= 0, "k_max must be at least 0")
        require(
            self.acceptance in ("improving", "metropolis"),
            "acceptance must be improving or metropolis",
        )

    def cooling(self) -> Cooling:
        temperatures = [self.t0]
        while (cooler := self.cr * temperatures[-1]) > self.tf:
            temperatures.append(cooler)
        return Cooling(
            trials=len(temperatures),
            rounds=self.k_max,
            reheat=self.reheat,
            metropolis=self.acceptance == "metropolis",
            temperatures=Buffer.of(temperatures, np.float64),
            allowances=Buffer(WIDTH, np.float64),
        )
