-- The table prices as it stood at a time. A time without a zone is UTC.
CREATE MACRO prices_as_of(ts) AS TABLE
WITH known AS (SELECT publication_id FROM publications WHERE received_at <= internal.as_instant(ts))
FROM prices WHERE publication_id IN (FROM known)
UNION ALL
SELECT * EXCLUDE (superseded_by) FROM superseded_prices
WHERE publication_id IN (FROM known) AND superseded_by NOT IN (FROM known);
