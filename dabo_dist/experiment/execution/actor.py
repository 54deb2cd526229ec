"""The Ray actor that holds one core of a node, and carries out one run after another on it."""

from typing import Any

import ray

DRAINING = b"draining"
"""A worker's answer to a run that it has not started, as its node is about to be taken away."""


def actor_class() -> Any:
    # Nested, so that Ray sends it by value: it must answer even on a node without our code. For
    # the same reason only built-in types go in and out, which any head can relay for ray://.
    class DaboWorker:
        def __init__(self) -> None:
            from concurrent.futures import ThreadPoolExecutor

            # A run goes on in this thread, so that the actor can say that it is still there.
            self._thread = ThreadPoolExecutor(1)
            self._run: Any = None
            self._parts: dict[str, Any] = {}

        def greet(self, expected_digest: str | None) -> tuple[str, str | None, bytes]:
            """Its node's id, why it cannot be used if it cannot, and its Origin and cores."""
            import pickle

            origin = cores = objection = None
            try:
                from dabo_dist.experiment.execution.origin import this_origin

                origin = this_origin()
                if expected_digest in (None, origin.code_digest):
                    import dabo_dist.experiment.execution.worker  # noqa: F401
                    from dabo_dist.engine.cores import physical_cores

                    cores = physical_cores()
                else:
                    objection = f"it has dabo-dist {origin.version} with code {origin.code_digest}"
            except Exception as error:
                objection = f"it cannot import dabo-dist ({error})"
            return ray.get_runtime_context().get_node_id(), objection, pickle.dumps((origin, cores))

        def start(self, task: bytes, new_parts: dict[str, Any], seconds: float) -> bytes | None:
            """`new_parts` refers to the problem and the algorithm, unless they are the last's."""
            if self._node_is_draining():
                return DRAINING
            self._run = self._thread.submit(self._execute, task, new_parts)
            return self.wait(seconds)

        def wait(self, seconds: float) -> bytes | None:
            """The run's Outcome or Failure, or None if it has not ended in that time."""
            from concurrent.futures import wait

            return self._run.result() if wait([self._run], seconds).done else None

        def _node_is_draining(self) -> bool:
            """A worker asks for itself, as a dispatcher under ray:// could not."""
            from contextlib import suppress
            from importlib import import_module

            with suppress(Exception):  # This is no public part of Ray.
                head = import_module("ray._private.worker").global_worker.gcs_client
                return ray.get_runtime_context().get_node_id() in head.get_draining_nodes(timeout=2)
            return False

        def _execute(self, task: bytes, new_parts: dict[str, Any]) -> bytes:
            import pickle

            from dabo_dist.experiment.execution import parcels, worker
            from dabo_dist.experiment.execution.failures import worker_failure

            try:
                for name, reference in new_parts.items():
                    self._parts[name] = pickle.loads(ray.get(reference))
                whole = parcels.assemble(pickle.loads(task), **self._parts)
                return pickle.dumps(worker.execute(whole))
            except BaseException as error:
                return pickle.dumps(worker_failure(error))

    return ray.remote(num_cpus=1, max_restarts=0)(DaboWorker)
