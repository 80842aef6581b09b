"""Keep what OSRM has said, so that a night asks only about the places that are new."""

import hashlib
import uuid
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pidrp.model.arrays import Floats, Ints
from pidrp.remote.osrm import Osrm, TooBigError

# OSRM reads no more of a coordinate. The sixth is about 10 cm.
DECIMALS = 6
# Sites that are away for a night or a season keep their distances, up to this many.
MOST_ABSENT_POINTS = 1000


@dataclass
class RoadTable:
    """Between all `points`: NaN where OSRM has not been asked, inf where it has no route."""

    points: Floats
    meters: NDArray[np.float32]
    seconds: NDArray[np.float32]
    snap_meters: NDArray[np.float32]

    @classmethod
    def unknown(cls, points: Floats) -> Self:
        matrices = np.full((2, len(points), len(points)), np.nan, np.float32)
        return cls(points, matrices[0], matrices[1], np.zeros(len(points), np.float32))

    @classmethod
    def read(cls, path: Path) -> Self:
        """A cache that is missing or damaged is an empty one."""
        try:
            with path.open("rb") as file, np.load(file) as arrays:
                return cls(**arrays)
        except (OSError, ValueError, TypeError, EOFError, zipfile.BadZipFile):
            return cls.unknown(np.empty((0, 2)))

    def write(self, path: Path) -> None:
        """Failing to do so only costs time tomorrow."""
        partial = path.with_name(f".{uuid.uuid4().hex}.tmp")
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            try:
                with partial.open("wb") as file:
                    np.savez(file, **vars(self))
                partial.replace(path)
            finally:
                partial.unlink(missing_ok=True)

    def between(self, points: Floats) -> "RoadTable":
        """Return what is known about these points, in their order."""
        place = {tuple(point): at for at, point in enumerate(self.points.tolist())}
        theirs = np.array([place.get(tuple(point), -1) for point in points.tolist()], dtype=int)
        ours, theirs = np.flatnonzero(theirs >= 0), theirs[theirs >= 0]
        table = RoadTable.unknown(points)
        table.meters[np.ix_(ours, ours)] = self.meters[np.ix_(theirs, theirs)]
        table.seconds[np.ix_(ours, ours)] = self.seconds[np.ix_(theirs, theirs)]
        table.snap_meters[ours] = self.snap_meters[theirs]
        return table


def road_table(osrm: Osrm, coordinates: Floats, cache: Path) -> RoadTable:
    """Return the roads between sites, given as longitude and latitude."""
    path = cache / f"{hashlib.sha256(osrm.question.encode()).hexdigest()[:16]}.npz"
    coordinates = coordinates.round(DECIMALS)
    known = RoadTable.read(path)
    wanted = dict.fromkeys(map(tuple, coordinates.tolist()))
    absent = [point for point in map(tuple, known.points.tolist()) if point not in wanted]
    table = known.between(np.array([*wanted, *absent[:MOST_ABSENT_POINTS]]))
    gaps, everyone = np.isnan(table.meters).sum(), np.arange(len(wanted))
    try:
        if np.isnan(table.meters[: len(wanted), : len(wanted)]).any():
            unseen = everyone[np.isnan(table.meters[everyone, everyone])]
            with osrm.connected():
                # Rows first, or a new point's row and column together would span every known pair.
                _fill(osrm, table, unseen, everyone)
                _fill(osrm, table, everyone, everyone)
    finally:
        # Also after a failure, so that the next try goes on from here.
        if np.isnan(table.meters).sum() < gaps:
            table.write(path)
    return table.between(coordinates)


def _fill(osrm: Osrm, table: RoadTable, rows: Ints, columns: Ints) -> None:
    gaps = np.isnan(table.meters[np.ix_(rows, columns)])
    rows, columns, size = rows[gaps.any(axis=1)], columns[gaps.any(axis=0)], osrm.block_size
    if max(len(rows), len(columns)) > size:
        for row, column in product(range(0, len(rows), size), range(0, len(columns), size)):
            _fill(osrm, table, rows[row : row + size], columns[column : column + size])
    elif len(rows):
        try:
            answer = osrm.table(table.points[rows], table.points[columns])
        except TooBigError:
            osrm.block_size = max(len(rows), len(columns)) // 2
            if not osrm.block_size:
                raise
            _fill(osrm, table, rows, columns)
            return
        table.seconds[np.ix_(rows, columns)] = answer.seconds
        table.meters[np.ix_(rows, columns)] = answer.meters
        # A point on a small island of roads snaps farther once a request has points beyond it.
        np.maximum.at(table.snap_meters, rows, answer.source_snaps)
        np.maximum.at(table.snap_meters, columns, answer.destination_snaps)
