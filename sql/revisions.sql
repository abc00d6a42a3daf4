-- A price that a later file or a withdrawal changed, added to a day or took from it. An exact price in place of a
-- rounded one is none. Other tables keep theirs in superseded_<table>.
-- old_price: The price before; null if the period had none [per MWh]
-- new_price: The price after; null if the period was withdrawn [per MWh]
-- old_status: Whether the price before was provisional or final
-- revised_at: When the new file was loaded, or the old one withdrawn
-- file_name: The file that brought the change, or was withdrawn
-- old_file_name: The file that it replaced
-- publication_id: The publication that brought the change
CREATE VIEW revisions AS
WITH replaced AS (
    SELECT DISTINCT series_day_id, publication_id AS old_id, superseded_by AS new_id FROM internal.superseded_prices
),
steps AS (
    SELECT
        replaced.*, sequence, coalesce(lead(new_id) OVER (PARTITION BY series_day_id ORDER BY sequence), '') AS next_id
    FROM replaced JOIN publications ON publication_id = new_id
),
versions AS (
    SELECT *, '' AS superseded_by FROM internal.prices SEMI JOIN replaced USING (series_day_id)
    UNION ALL BY NAME
    FROM internal.superseded_prices
),
-- A withdrawal brings back the rows of an earlier file, or leaves the day empty until a later one comes.
sides AS (
    SELECT versions.*, old_id, new_id, superseded_by = next_id AS is_new
    FROM steps JOIN versions USING (series_day_id) JOIN publications USING (publication_id)
    WHERE superseded_by IN (new_id, next_id) AND publications.sequence <= steps.sequence
),
pairs AS (
    SELECT
        delivery_day, period, resolution_minutes, delivery_start, delivery_end, zone, currency,
        any_value(price) FILTER (NOT is_new) AS old_price, any_value(price) FILTER (is_new) AS new_price,
        any_value(status) FILTER (NOT is_new) AS old_status, source, session, series_day_id, old_id, new_id
    FROM sides
    GROUP BY ALL
),
made_exact AS (
    SELECT series_day_id, new_id
    FROM pairs, (VALUES (0), (1), (2), (3), (4)) AS places (decimals)
    GROUP BY series_day_id, new_id, decimals
    HAVING bool_and(coalesce(
            abs(old_price - round(old_price, decimals)) <= 1e-9
            AND abs(new_price - old_price) <= 0.5 * 10 ** -decimals + 0.000010001, false
        ))
        AND count_if(abs(new_price - old_price) > 0.000010001) > (decimals < 2)::INTEGER
)
SELECT
    pairs.* EXCLUDE (series_day_id, old_id, new_id), later.received_at AS revised_at, later.file_name,
    earlier.file_name AS old_file_name, pairs.new_id AS publication_id
FROM pairs
ANTI JOIN made_exact USING (series_day_id, new_id)
JOIN publications AS earlier ON earlier.publication_id = old_id
JOIN publications AS later ON later.publication_id = pairs.new_id
WHERE coalesce(abs(new_price - old_price) > 0.000010001, true);
