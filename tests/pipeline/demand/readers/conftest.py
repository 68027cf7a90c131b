import pytest

from fareline.gtfs_import.feed import read_feed
from fareline.pipeline.demand.files import open_files
from fareline.pipeline.settings.notes import Notes
from fareline.pipeline.settings.study import Study
from support.feeds import small_town, timetable_of


class Reader:
    """Reads files for `small_town`, half of whose departures leave in 07:00-09:00, every day."""

    def __init__(self, folder):
        town = small_town()
        town.rows("agency")[0]["agency_timezone"] = "America/New_York"
        (service,) = town.rows("calendar")
        town.add(
            "calendar_dates", service_id=service["service_id"], date=20260525, exception_type=2
        )
        self.folder, self.feed = folder, town.write(folder / "town.zip")
        self.timetable = timetable_of([read_feed(self.feed)])

    def open(self, table, content, **settings):
        """`content` is a file, or its text with `|` between rows."""
        path = content
        if isinstance(content, str):
            path = self.folder / "file.csv"
            path.write_text(content.replace("|", "\n"), encoding="utf-8")
        study = Study(source=self.feed, **{table: path}, **settings)
        self.notes = Notes(study)
        return open_files(study, self.timetable, self.notes)[table]

    def total(self, table, content, **settings):
        """Trips or boardings an hour on a Wednesday, 07:00-09:00."""
        self.hourly = self.open(table, content, **settings).for_one_window()
        return self.hourly.figures.iloc[:, 0].sum()

    @property
    def said(self):
        return "\n".join([*self.notes.assumed, *self.notes.warnings])


@pytest.fixture(scope="session")
def reader(tmp_path_factory):
    return Reader(tmp_path_factory.mktemp("reader"))
