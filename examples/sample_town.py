"""Tries a change on the sample town, reviews its network, and exports the plan to out/example."""

import textwrap
from pathlib import Path

import fareline

# The study file names the town's feed and trip table, and gives its costs.
study = Path(fareline.__file__).parent / "resources" / "sample_town" / "study.toml"
output = Path("out/example")

# 1. Model today. A study of the whole week gives annual figures under "year".
town = fareline.load(study, periods="week")
today = town.assign().summary["plans"]["today"]["year"]
print(f"Today: {today['trips'] / 1e6:.1f} million trips a year")

# 2. Try route 1 at three midday headways. It runs every 30 minutes today.
for minutes in (20, 15, 10):
    what_if = town.assign(what_if={"1": {"headways": {"midday": minutes}}})
    year = what_if.summary["plans"]["what_if"]["year"]
    trips = year["trips"] / today["trips"] - 1
    profit = year["profit"] / today["profit"] - 1
    print(f"Route 1 every {minutes} minutes: trips {trips:+.1%}, profit {profit:+.1%}")

# 3. Find the three route changes that win the most trips at today's net cost.
review = fareline.review(study, output, review_plans=["more_riders"], max_changes=3)
if not review.ok:
    raise SystemExit("\n".join(review.summary["warnings"]))

# 4. Read the changes, best first. Each has its own effect, and the total with those above it.
print()
for row in review.changes.itertuples():
    print(textwrap.fill(f"{row.rank}. {row.change}", width=80, subsequent_indent="   "))
    own, so_far = row.own_trips / today["trips"], row.trips / today["trips"]
    print(f"   Trips {own:+.1%} by itself, and {so_far:+.1%} so far")

# 5. Read a table. `routes` has a row for each route, direction and period.
routes = review.plans["more_riders"].routes
peak = routes[(routes["period"] == "am_peak") & (routes["frequency_change"].abs() > 1)]
columns = ["route_id", "headsign", "headway_today", "headway", "load_factor"]
print()
print(peak[columns].round(2).to_string(index=False))

# 6. Export the saved results as a workbook and as a GTFS feed.
for warning in fareline.export(output, export=["xlsx", "gtfs"]):
    print("Warning:", warning)
