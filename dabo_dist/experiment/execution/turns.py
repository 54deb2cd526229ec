"""When a sweep gives its cores back to other jobs on the cluster.

A job that needs several cores at once gets none of those that come free one by one while our own
workers queue for them. So a sweep that gives way takes no core at all for a while.
"""

import time
from typing import Any

import ray

_TURN_S = 600.0
# Ray tries a waiting placement group again every second.
_PAUSE_S = 5.0
_ANSWER_S = 20.0


class Turn:
    def __init__(self) -> None:
        self._held_s = 0.0
        self._resume_at: float | None = None
        self._lookout: Any = None

    @property
    def is_giving_way(self) -> bool:
        return self._resume_at is not None

    def pass_time(self, seconds: float, holding: int, queuing: int) -> None:
        """The counts are of our workers that hold a core, and of those that wait for one."""
        self._held_s += seconds if holding else 0.0
        if holding and self._held_s > _TURN_S and self._others_wait(queuing):
            self._resume_at = time.monotonic() + _PAUSE_S
        elif self._resume_at is not None and time.monotonic() > self._resume_at:
            self._held_s, self._resume_at = 0.0, None

    def _others_wait(self, ours: int) -> bool:
        """If the head does not say, they are taken to."""
        self._lookout = self._lookout or _start_lookout()
        try:
            return bool(ray.get(self._lookout.count_waiting.remote(), timeout=_ANSWER_S) > ours)
        except ray.exceptions.RayError:
            return True


def _start_lookout() -> Any:
    """An actor on the head, as a dispatcher under ray:// cannot see the cluster's queue itself."""

    # Nested, so that Ray sends it by value: the head need not have our code.
    class DaboLookout:
        def count_waiting(self) -> int:
            """The tasks, actors and placement groups that lack nothing but free cores."""
            # This is no public part of Ray.
            from ray._private.worker import global_worker
            from ray.autoscaler.v2.sdk import get_cluster_resource_state

            state = get_cluster_resource_state(global_worker.gcs_client)  # type: ignore[attr-defined]
            nodes = [
                {**node.available_resources, "CPU": node.total_resources.get("CPU", 0)}
                for node in state.node_states
            ]
            waiting = [([each.request], each.count) for each in state.pending_resource_requests]
            waiting += [(group.requests, 1) for group in state.pending_gang_resource_requests]
            return sum(count for requests, count in waiting if self._would_fit(requests, nodes))

        def _would_fit(self, requests: list[Any], nodes: list[dict[str, float]]) -> bool:
            bundles = [each.resources_bundle for each in requests]
            cores = sum(bundle.get("CPU", 0) for bundle in bundles)
            return 0 < cores <= sum(node["CPU"] for node in nodes) and all(
                any(all(bundle[name] <= node.get(name, 0) for name in bundle) for node in nodes)
                for bundle in bundles
            )

    on_the_head = {"node:__internal_head__": 0.001}
    return ray.remote(num_cpus=0, resources=on_the_head, max_restarts=-1)(DaboLookout).remote()
