"""A sound file that changes no row leaves no trace. Where it answers an earlier complaint, it must leave one."""

CONFIRMED = "confirmed"
NOT_UNDERSTOOD = "not_understood"
NAME_PATTERN_SQL = "regexp_replace(file_name, '[0-9]+', '', 'g')"
"""Files of one kind have names that differ only in their digits."""
