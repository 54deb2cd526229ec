"""The Ray actor that holds one core of a node, and carries out one run after another on it."""

from typing import Any

import ray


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
            """Its node's id, why it cannot be used if it cannot, and its Origin."""
            import pickle

            origin = objection = None
            try:
                from dabo_dist.experiment.execution.origin import this_origin

                origin = this_origin()
                if expected_digest in (None, origin.code_digest):
                    import dabo_dist.experiment.execution.worker  # noqa: F401
                else:
                    objection = f"it has dabo-dist {origin.version} with code {origin.code_digest}"
            except Exception as error:
                objection = f"it cannot import dabo-dist ({error})"
            return ray.get_runtime_context().get_node_id(), objection, pickle.dumps(origin)

        def start(self, task: bytes, new_parts: dict[str, Any], seconds: float) -> bytes | None:
            """`new_parts` refers to the problem and the algorithm, unless they are the last's."""
            self._run = self._thread.submit(self._execute, task, new_parts)
            return self.wait(seconds)

        def wait(self, seconds: float) -> bytes | None:
            """The run's Outcome or Failure, or None if it has not ended in that time."""
            from concurrent.futures import wait

            return self._run.result() if wait([self._run], seconds).done else None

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
