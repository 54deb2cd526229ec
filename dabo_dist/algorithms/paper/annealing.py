"""The parameters of the DABO paper's Algorithm 3, which HTLBO uses too."""

import math
from dataclasses import dataclass

import numpy as np

from dabo_dist.engine.parameters import parameter, require
from dabo_dist.kernels.moves.trials import EITHER, INSERTIONS, SWAPS, Cooling
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import WIDTH

_NEIGHBOURHOODS = {"both": EITHER, "swap": SWAPS, "insertion": INSERTIONS}


@dataclass(frozen=True)
class AnnealingParameters:
    t0: float = parameter(1000.0, "The temperature at which Algorithm 3 starts a round.")
    tf: float = parameter(1.0, "The temperature at which a round ends.")
    cr: float = parameter(0.9, "The factor by which the temperature falls after each trial.")
    k_max: int = parameter(3, "Algorithm 3 ends after this many rounds without a gain.")
    acceptance: str = parameter(
        "improving", "Which trials are taken: improving, or metropolis for some worse ones too."
    )
    reheat: bool = parameter(True, "Whether each round starts from t0. If not, there is only one.")
    neighbourhood: str = parameter("both", "A trial's random move: swap, insertion or both.")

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
        require(
            self.neighbourhood in _NEIGHBOURHOODS,
            "neighbourhood must be swap, insertion or both",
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
            neighbourhood=_NEIGHBOURHOODS[self.neighbourhood],
            temperatures=Buffer.of(temperatures, np.float64),
            allowances=Buffer(WIDTH, np.float64),
        )
