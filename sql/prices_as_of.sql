-- The table prices as it stood at a time. A time without a zone is UTC.
CREATE MACRO prices_as_of(ts) AS TABLE
FROM prices WHERE publication_id IN (FROM internal.received_by(ts))
UNION ALL
SELECT * EXCLUDE (superseded_by) FROM superseded_prices
WHERE publication_id IN (FROM internal.received_by(ts)) AND superseded_by NOT IN (FROM internal.received_by(ts));
