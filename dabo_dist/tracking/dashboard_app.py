"""MLflow's server with its assistant panel closed. pyproject.toml offers it as `--app-name dabo`.

MLflow has no setting for the panel. Its page opens the panel on a first visit and notes that in
the browser, so the note is made before the page starts. The assistant's button stays.
"""

from typing import Any

_NOTE = (
    b"<script>localStorage.setItem('mlflow.assistant.fab.autoOpenedOnFirstLoad_v1', 'true')"
    b"</script>"
)


def create_app() -> Any:
    from mlflow import server
    from mlflow.server.fastapi_app import app

    if front_page := server.app.view_functions.get("serve"):
        server.app.view_functions["serve"] = lambda: _with_note(front_page())
    return app


def _with_note(response: Any) -> Any:
    response.direct_passthrough = False
    response.set_data(response.get_data().replace(b"<head>", b"<head>" + _NOTE, 1))
    return response
