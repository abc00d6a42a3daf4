-- The table prices as it stood at a time. A time without a zone is UTC.
CREATE MACRO prices_as_of(ts) AS TABLE
SELECT * EXCLUDE (series_day_id)
FROM (
    FROM internal.prices ANTI JOIN internal.replaced_after(ts) USING (series_day_id)
    UNION ALL
    SELECT * EXCLUDE (superseded_by)
    FROM internal.superseded_prices SEMI JOIN internal.replaced_after(ts) USING (series_day_id, superseded_by)
)
WHERE publication_id IN (FROM internal.received_by(ts));
