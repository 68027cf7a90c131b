"""Where the engine's stops are, and how much service each has."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....common.arrays import Floats, Ints, sum_by
from ...supply.service import Service


@dataclass(frozen=True, eq=False)
class StopGroups:
    """The groups of stops that the engine treats as one stop each.

    Attributes:
        xy: the middle of each group, in the timetable's metres.
        main_stop: the row of the timetable's stops with most calls in each group.
        departures, arrivals: vehicles an hour that riders can board, and leave.
        served: columns `group` and `line_use`: one number for boarding each line, and another for
            leaving it.
    """

    xy: Floats
    main_stop: Ints
    departures: Floats
    arrivals: Floats
    served: pd.DataFrame

    def __len__(self) -> int:
        return len(self.xy)

    @property
    def service(self) -> Floats:
        return self.departures + self.arrivals


def describe_groups(services: Sequence[Service]) -> StopGroups:
    """In the mean hour of these periods."""
    service, hours = services[0], [one.timetable.period.hours_per_year for one in services]
    mean = np.average([one.today.frequency for one in services], 0, np.divide(hours, sum(hours)))
    stops, lines = service.timetable.stops, service.lines
    lengths = [len(line.stops) for line in lines]
    frequency = np.repeat(mean, lengths)
    line = np.repeat(np.arange(len(lines)), lengths)
    group = np.concatenate([line.stops for line in lines])
    boards = np.concatenate([[*line.can_board[:-1], False] for line in lines])
    alights = np.concatenate([[False, *line.can_alight[1:]] for line in lines])

    calls = pd.Series(sum_by(service.call_stop, frequency, len(stops)))
    xy = stops.groupby("group")[["x", "y"]].mean().to_numpy()
    uses = {
        "group": np.concatenate([group[boards], group[alights]]),
        "line_use": np.concatenate([2 * line[boards], 2 * line[alights] + 1]),
    }
    return StopGroups(
        xy=xy,
        main_stop=calls.groupby(stops["group"].to_numpy()).idxmax().to_numpy(),
        departures=sum_by(group, frequency * boards, len(xy)),
        arrivals=sum_by(group, frequency * alights, len(xy)),
        served=pd.DataFrame(uses).drop_duplicates(),
    )
