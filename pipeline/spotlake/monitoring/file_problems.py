"""The problems of files that came unattended: rejected from the inbox, or not wholly understood."""

import re
from collections.abc import Iterator

from spotlake.home import Home
from spotlake.loading.inbox import hash_of, rejected_files, written_reason
from spotlake.loading.rejections import DIGITS, NOT_UNDERSTOOD
from spotlake.monitoring.problems import Problem
from spotlake.parsing.text import cell_text
from spotlake.store import catalog

_WHOLE_FILE_ERRORS = """
    WITH refused AS (
        SELECT publications.*, checks.message AS reason FROM publications JOIN checks USING (publication_id)
        ANTI JOIN internal.withdrawn USING (publication_id)
        WHERE severity = 'error' AND delivery_day IS NULL
    ),
    passed AS (
        FROM publications ANTI JOIN refused USING (publication_id) ANTI JOIN internal.withdrawn USING (publication_id)
    )
    SELECT refused.archive_sha256, arg_max(refused.source, refused.sequence), arg_max(reason, refused.sequence)
    FROM refused
    ANTI JOIN passed ON passed.sequence > refused.sequence AND passed.file_name = refused.file_name
    ANTI JOIN passed AS same ON same.sequence > refused.sequence AND same.sha256 = refused.sha256
    GROUP BY ALL"""
_NOT_UNDERSTOOD = f"""
    WITH files AS (
        SELECT *, regexp_replace(file_name, '{DIGITS}', '', 'g') AS pattern
        FROM publications ANTI JOIN internal.withdrawn USING (publication_id)
    ),
    flagged AS (
        SELECT files.*, checks.message AS what FROM files JOIN checks USING (publication_id)
        WHERE check_name = '{NOT_UNDERSTOOD}'
    ),
    clean AS (
        SELECT format, pattern, if(channel <> 'download', tables_changed, NULL) AS tables, max(sequence) AS sequence
        FROM files ANTI JOIN flagged USING (publication_id)
        WHERE outcome IN ('loaded', 'revised', 'unchanged') GROUP BY ALL
    )
    SELECT source, flagged.format, file_name, what
    FROM flagged ANTI JOIN clean ON clean.format = flagged.format AND clean.sequence > flagged.sequence
        AND (clean.pattern = flagged.pattern OR clean.tables = flagged.tables_changed)
    WHERE channel IN ('download', 'inbox') ORDER BY flagged.sequence DESC"""


def file_problems(home: Home) -> list[Problem]:
    with catalog.reading(home, ["publications", "checks", "internal.withdrawn"]) as connection:
        return [*_rejected(home, connection), *_not_understood(connection)]


def _rejected(home: Home, connection: catalog.Connection) -> Iterator[Problem]:
    """A file of which only days were rejected shows as those days. One loaded since, under its name, is answered."""
    if not (files := rejected_files(home)):
        return
    errors = {sha256: rest for sha256, *rest in connection.execute(_WHOLE_FILE_ERRORS).fetchall()}
    recorded = {sha256 for (sha256,) in connection.execute("SELECT archive_sha256 FROM publications").fetchall()}
    for path in files:
        sha256 = hash_of(path)
        if sha256 in errors or sha256 not in recorded:
            source, reason = errors.get(sha256) or (None, written_reason(path) or "no reason is on record.")
            name = cell_text(str(path.relative_to(home.path)))
            yield Problem("rejected_file", source, None, None, f"{name} was not loaded: {reason}", name)


def _not_understood(connection: catalog.Connection) -> Iterator[Problem]:
    """Each change of a format is one problem, however many files show it, until a later such file is without it."""
    latest: dict[str, Problem] = {}
    for source, format, name, what in connection.execute(_NOT_UNDERSTOOD).fetchall():
        subject = f"{format}: {re.sub(DIGITS, '', what)}"
        message = f"{name}: {what} The publisher may have changed its format ({format})."
        latest.setdefault(subject, Problem("not_understood", source, None, None, message, subject))
    yield from latest.values()
