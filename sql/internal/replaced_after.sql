-- For each series-day of prices that has changed since a time, the first publication that changed it.
CREATE MACRO internal.replaced_after(ts) AS TABLE
SELECT series_day_id, arg_min(superseded_by, sequence) AS superseded_by
FROM internal.superseded_prices JOIN publications ON publications.publication_id = superseded_by
WHERE received_at > internal.as_instant(ts)
GROUP BY ALL;
