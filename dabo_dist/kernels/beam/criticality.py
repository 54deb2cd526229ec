"""Where the critical and nearly critical paths of a sequence run."""

from dabo_dist.kernels.control import spend
from dabo_dist.kernels.shop import Shop
from dabo_dist.kernels.simd.buffer import Buffer
from dabo_dist.kernels.simd.jit import kernel


@kernel
def soft_crossings(shop: Shop, order: Buffer, softness: float, crossings: Buffer) -> None:
    """Row i of `crossings` gets how much of the paths enters position i on each machine.

    Two ways into a cell share its path when they differ by less than `softness`. Paths end at the
    last job for makespan, and at every job for flow time. The rounded maximum is a parabola, not a
    sum of exponentials, so that it is the same on every machine.
    """
    jobs, machines = shop.jobs, shop.machines
    front = crossings + jobs * machines
    for k in range(machines):
        front[k] = 0.0
    for i in range(jobs):
        done = 0.0
        for k in range(machines):
            lead = front[k] - done
            if i == 0 or k == 0:
                lead = softness if k == 0 else -softness
            near = max(0.0, softness - abs(lead))
            crossings[i * machines + k] = min(1.0, max(0.0, 0.5 + lead / (2 * softness)))
            done = max(done, front[k]) + near * near / (4 * softness)
            front[k] = done = done + shop.data.times[order[i] * shop.stride + k]
    for k in range(machines):
        front[k] = 0.0
    for i in range(jobs - 1, -1, -1):
        flow = 1.0 if shop.kind.summed or i == jobs - 1 else 0.0
        for k in range(machines - 1, -1, -1):
            flow += crossings[(i + 1) * machines + k]
            crossings[i * machines + k] *= flow
            flow -= crossings[i * machines + k]
    front[machines - 1] = 1.0
    spend(shop, 8 * jobs * machines)
