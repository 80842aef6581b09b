"""Describe runs as OpenLineage events: to a file in the warehouse, or to a server."""

import datetime as dt
import os
import uuid
from collections.abc import Iterator
from functools import partial
from typing import Any

from openlineage.client import OpenLineageClient
from openlineage.client.event_v2 import InputDataset, Job, OutputDataset, Run, RunEvent, RunState
from openlineage.client.facet_v2 import dataset_version_dataset, error_message_run, tags_run
from openlineage.client.transport import Transport
from openlineage.client.transport.file import FileConfig, FileTransport
from openlineage.client.transport.http import HttpConfig, HttpTransport

from pidrp import __version__
from pidrp.config import Config, Workspace
from pidrp.pipeline.announcing.copying import copied_runs, target
from pidrp.remote.names import dataset_names, service_url, table_path
from pidrp.remote.urls import local_path, resolve
from pidrp.warehouse.history import History, RunRow
from pidrp.warehouse.layout import Warehouse
from pidrp.warehouse.tables import PLAN_SCHEMAS

PRODUCER = f"pkg:generic/pidrp@{__version__}"
# The client's own defaults would let a dead server hold up the night for a long time.
HTTP_LIMITS = {"timeout": 5, "retry": {"total": 1, "backoff_factor": 0}}


def emit_start(workspace: Workspace, warehouse: Warehouse, run: RunRow) -> None:
    paths = _expected_paths(workspace.config)
    inputs = [InputDataset(*name) for name in _names(workspace, dict.fromkeys(paths, ""))]
    _emit(workspace, warehouse, run, RunState.START, run["started_at"], inputs=inputs)


def emit_end(workspace: Workspace, history: History, run: RunRow) -> None:
    emit = partial(_emit, workspace, history.warehouse, run, time=run["finished_at"])
    files = history.table(run["run_id"], "run_inputs").drop_nulls("sha256")
    versions = _names(workspace, dict(files.select("path", "sha256").iter_rows()))
    inputs = [InputDataset(*name, facets=_version(sha256)) for name, sha256 in versions.items()]
    if run["status"] != "published":
        emit(RunState.FAIL, inputs=inputs)
        return
    names = _outputs(workspace, history, run["run_id"])
    outputs = [OutputDataset(*name, facets=_version(run["run_id"])) for name in names]
    emit(RunState.COMPLETE, inputs=inputs, outputs=outputs)


def _expected_paths(config: Config) -> Iterator[str]:
    """The feeds as far as the configuration tells. Which tables a query reads is known later."""
    for feed, source in config.feeds.sources.items():
        url = resolve(source.path)
        if url is None:
            yield local_path(source.path)
        elif config.roads and feed == "distances":
            yield service_url(url, config.roads)
        elif not url.is_postgres:
            yield url.place
        elif table := (source.table or "").replace('"', ""):
            yield table_path(url, [table if "." in table else f"public.{table}"])


def _names(workspace: Workspace, versions: dict[str, str]) -> dict[tuple[str, str], str]:
    """Turn versions by path into versions by namespace and name."""
    return {
        name: version
        for path, version in versions.items()
        for name in dataset_names(path) or [("file", (workspace.folder / path).as_posix())]
    }


def _outputs(workspace: Workspace, history: History, run_id: str) -> Iterator[tuple[str, str]]:
    for table in PLAN_SCHEMAS:
        if history.warehouse.table(run_id, table).exists():
            yield f"duckdb://{history.warehouse.catalog.as_posix()}", table
    if workspace.config.publish and run_id in copied_runs(history):
        # The target and not the run's files, or every night would add datasets to the graph.
        yield from dataset_names(target(workspace).url.place.rstrip("/"))


def _version(version: str) -> dict[str, Any]:
    facet = dataset_version_dataset.DatasetVersionDatasetFacet(version, producer=PRODUCER)
    return {"version": facet}


def _emit(
    workspace: Workspace,
    warehouse: Warehouse,
    run: RunRow,
    state: RunState,
    time: dt.datetime,
    **datasets: Any,
) -> None:
    tags = [tags_run.TagsRunFacetFields(key, str(run[key])) for key in ("run_id", "plan_date")]
    facets: dict[str, Any] = {"tags": tags_run.TagsRunFacet(tags, producer=PRODUCER)}
    if state is RunState.FAIL:
        facets["errorMessage"] = error_message_run.ErrorMessageRunFacet(
            run["error"], "python", producer=PRODUCER
        )
    # Derived, so that the run that tidies up after a crash can close the dead run's event.
    event_id = uuid.uuid5(uuid.NAMESPACE_URL, f"pidrp:{run['run_id']}:{run['started_at']}")
    event = RunEvent(
        eventType=state,
        eventTime=time.replace(tzinfo=dt.UTC).isoformat(),
        run=Run(str(event_id), facets),
        job=Job(workspace.config.lineage.namespace, f"{workspace.folder.name}.nightly"),
        producer=PRODUCER,
        **datasets,
    )
    OpenLineageClient(transport=_transport(workspace, warehouse)).emit(event)


def _transport(workspace: Workspace, warehouse: Warehouse) -> Transport:
    url = workspace.config.lineage.url
    if url is None:
        return FileTransport(FileConfig(str(warehouse.lineage_events), append=True))
    key = os.environ.get("OPENLINEAGE_API_KEY")
    auth = {"type": "api_key", "apiKey": key} if key else {}
    # Without the last slash, the client would drop the last part of the address.
    address = url.rstrip("/") + "/"
    return HttpTransport(HttpConfig.from_dict({"url": address, "auth": auth, **HTTP_LIMITS}))
