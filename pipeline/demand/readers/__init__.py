"""Reads users' files of trips and counts, and finds the places that they name.

    file = CountFile(path, study, timetable, notes)      # or TripFile
    file.basis                                           # what it knows of time
    file.hourly(period)                                  # riders an hour, and what was kept

`columns/` gives each column a role, `records` holds the rows, `timing/` says which of them fall in
a period, and `hourly` adds those up. A file is read once, however many periods are asked of it.
"""
