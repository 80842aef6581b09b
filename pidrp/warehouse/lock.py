"""One writer at a time. The system holds the lock, so it ends with its process."""

from collections.abc import Iterator
from contextlib import contextmanager

from filelock import FileLock, Timeout

from pidrp.errors import InputError, WorkspaceBusyError
from pidrp.warehouse.layout import Warehouse


@contextmanager
def locked(warehouse: Warehouse, wait_seconds: float = 0) -> Iterator[None]:
    lock = FileLock(warehouse.lock, timeout=wait_seconds, thread_local=False)
    try:
        warehouse.folder.mkdir(exist_ok=True)
        lock.acquire()
    except Timeout:
        raise WorkspaceBusyError(f"another run holds {warehouse.folder}") from None
    except OSError as error:
        raise InputError(f"cannot write to {warehouse.folder}: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()
