"""Work on a Dask cluster. Dask is an optional extra, so nothing imports this module until a cluster is named."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, cast
from uuid import uuid4

from ..treebank import InputError
from .engine import Engine, Options, Parsed
from .model import Model
from .splicing import Splicer
from .workers import Job, in_order

try:
    from distributed import Client, KilledWorker, LocalCluster, WorkerPlugin, get_worker
except ImportError:
    raise InputError("a cluster needs Dask: install mvparse with its extra, pip install '.[cluster]'") from None

_TIMEOUT = 15  # seconds to wait for the scheduler


@contextmanager
def connect(address: str, workers: int) -> Iterator[Client]:
    """A client of the scheduler at ``address``. ``local`` starts that many worker processes on loopback."""
    with ExitStack() as stack:
        target: Any = address
        if address == "local":
            options: dict[str, Any] = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.CRITICAL}
            options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0", "dashboard": False}
            target = stack.enter_context(
                LocalCluster(n_workers=workers, threads_per_worker=1, memory_limit=0, **options)
            )
        try:
            client = stack.enter_context(Client(target, timeout=_TIMEOUT, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address} ({error})") from None
        try:
            yield client
        except KilledWorker as error:
            raise InputError(f"the cluster's workers keep dying: {error}") from None


class _Resident(WorkerPlugin):
    """The scheduler hands this to each worker once, and to any that joins or restarts later."""

    def __init__(self, model: bytes) -> None:
        self.name, self.model = f"mvparse-{uuid4().hex}", model

    def setup(self, worker: Any) -> None:
        self.splicer = Splicer(Engine(Model.from_bytes(self.model, "the model")))


def _parse(name: str, options: Options, job: Job) -> Parsed:
    return cast(_Resident, get_worker().plugins[name]).splicer.parse(job, options)


def parse_on(address: str, workers: int, model: Model, jobs: Iterable[Job], options: Options) -> Iterator[Parsed]:
    with connect(address, workers) as client:
        resident = _Resident(model.to_bytes())
        client.register_plugin(resident)
        try:
            submit = partial(client.submit, _parse, resident.name, options, pure=False)
            yield from in_order(submit, jobs, lambda: 2 * sum(client.nthreads().values()) + 1)
        finally:
            if client.status == "running":
                client.unregister_worker_plugin(resident.name)
