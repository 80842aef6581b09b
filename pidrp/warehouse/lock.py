"""One writer at a time. The system holds the lock, so it ends with its process."""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from pidrp.errors import WorkspaceBusyError, writing_to
from pidrp.warehouse.layout import Warehouse


@contextmanager
def locked(warehouse: Warehouse, wait_seconds: float = 0) -> Iterator[None]:
    with writing_to(warehouse.folder):
        warehouse.folder.mkdir(exist_ok=True)
        try:
            held = FileLock(warehouse.lock, thread_local=False).acquire(wait_seconds)
        except Timeout:
            raise WorkspaceBusyError(f"another run holds {warehouse.folder}") from None
    with held:
        yield
