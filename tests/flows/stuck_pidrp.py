"""`pidrp` with a search that hangs as a compiled kernel does. Usage: stuck_pidrp.py ARGUMENTS..."""

import ctypes

from pidrp import solver
from pidrp.cli import main


def hang(*_):
    """Wait for ever, deaf to signals and holding the GIL, but without using the processor."""
    print("stuck", flush=True)
    mutex = ctypes.create_string_buffer(128)
    while True:
        ctypes.PyDLL(None).pthread_mutex_lock(mutex)


if __name__ == "__main__":
    solver.allocate = hang
    main()
