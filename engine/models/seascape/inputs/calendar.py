"""Tying a seascape's years to the calendar."""

from datetime import date

from engine.models.seascape.inputs.seascape import Seascape


def with_calendar_year(seascape: Seascape) -> Seascape:
    """If year 0 has no calendar year, it is this one, and the dates that were counted from it follow."""
    if seascape.year:
        return seascape
    year, sites, surveys = date.today().year, seascape.sites, seascape.surveys

    def shifted(since: int | None) -> int | None:
        return None if since is None else since + year

    if sites and sites.since:
        sites = sites.changed("since", tuple(map(shifted, sites.since)))
    if surveys:
        series = [one.changed("years", tuple(map(shifted, one.years))) for one in surveys.series]
        surveys = surveys.changed("series", series)
    reserves = tuple(zone.changed("since", shifted(zone.since)) for zone in seascape.reserves)
    changes = {"year": year, "sites": sites, "surveys": surveys, "reserves": reserves}
    return Seascape.from_dict(dict(seascape) | changes)
