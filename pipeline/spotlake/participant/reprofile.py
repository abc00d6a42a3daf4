"""`spotlake reprofile`: carries a file's profile over to another day."""

from datetime import date
from pathlib import Path

from spotlake.errors import SpotlakeError
from spotlake.market.clock import hours_in_day
from spotlake.market.periods import periods_text
from spotlake.parsing.text import fold
from spotlake.participant import profiles
from spotlake.participant.answers import Answer, read_file
from spotlake.participant.profile_file import read_profile


def reprofile(path: Path, day: date, from_day: date | None, minutes: int | None) -> Answer:
    profile = read_file(path, read_profile, from_day)
    last = max(profile.periods)
    minutes = minutes or profiles.coarsest_minutes(last)
    source = from_day or profiles.implied_source_day(day, last, minutes)
    named = "a day of 24 hours" if source == profiles.ORDINARY_DAY else f"{source} ({hours_in_day(source)} hours)"
    if last * minutes > hours_in_day(source) * 60:
        raise SpotlakeError(
            f"{path.name}: {profile.places[profile.periods.index(last)]}: period {last} does not exist in {named} at "
            f"{minutes} minutes. Say what the file was written for with --from-day and --minutes."
        )
    plan = profiles.reprofiling(source, day, minutes)
    rows = [
        tuple(
            period if title == "period" else day if fold(title) in ("day", "deliveryday") else cells[row]
            for title, cells in profile.columns.items()
        )
        for row, period in profiles.carry_over(profile.periods, plan)
    ]
    notes = [f"From {named} to {day} ({hours_in_day(day)} hours), in periods of {minutes} minutes."]
    present = set(profile.periods)
    for periods, words in (
        (
            plan.lacking,
            f"No value for {{}} of {day}: the source day lacks that hour (02:00 to 03:00). Add it yourself.",
        ),
        (present.intersection(plan.dropped), f"Left out: {{}} of the file, for which {day} has no place."),
        (present.intersection(plan.shifted), "Reusing the file as it is would put {} at another clock time."),
        (plan.without_value, "Reusing the file as it is would leave {}, the repeated hour, without a value."),
    ):
        if periods:
            notes.append(words.format(periods_text(periods)))
    return Answer(list(profile.columns), rows, notes)
