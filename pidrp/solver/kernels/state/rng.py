"""Random numbers from a state that belongs to the search, so threads cannot disturb each other."""

from pidrp.solver.kernels.state import Scratch
from pidrp.solver.kernels.support.jit import inlined

LOW_57_BITS = 2**57 - 1
LOW_53_BITS = 2**53 - 1


@inlined
def uniform(work: Scratch) -> float:
    """A number strictly between 0 and 1, by Marsaglia's xorshift."""
    state = work.progress[0].random
    state ^= state << 13
    state ^= (state >> 7) & LOW_57_BITS
    state ^= state << 17
    work.progress[0].random = state
    return float((state >> 11) & LOW_53_BITS | 1) / (LOW_53_BITS + 1)


@inlined
def below(work: Scratch, end: int) -> int:
    return int(uniform(work) * end)


@inlined
def happens(work: Scratch, probability: float) -> bool:
    return uniform(work) < probability
