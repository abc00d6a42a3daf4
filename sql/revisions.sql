-- A price that a later file changed, added to a day or took from it. Other tables keep theirs in superseded_<table>.
-- old_price: The price before; null if the period had none [per MWh]
-- new_price: The price after; null if the period was withdrawn [per MWh]
-- old_status: Whether the price before was provisional or final
-- revised_at: When the new file was loaded
-- file_name: The file that brought the change
-- old_file_name: The file that it replaced
-- publication_id: The publication that brought the change
CREATE VIEW revisions AS
WITH steps AS (
    SELECT DISTINCT series_day_id, publication_id AS old_id, superseded_by AS new_id FROM internal.superseded_prices
),
versions AS (
    FROM internal.prices SEMI JOIN steps USING (series_day_id)
    UNION ALL BY NAME
    FROM internal.superseded_prices
),
sides AS (
    SELECT versions.*, old_id, new_id, publication_id = new_id AS is_new
    FROM steps JOIN versions USING (series_day_id)
    WHERE publication_id IN (old_id, new_id)
),
changes AS (
    SELECT
        delivery_day, period, resolution_minutes, delivery_start, delivery_end, zone, currency,
        any_value(price) FILTER (NOT is_new) AS old_price, any_value(price) FILTER (is_new) AS new_price,
        any_value(status) FILTER (NOT is_new) AS old_status, source, session, old_id, new_id
    FROM sides
    GROUP BY ALL
)
SELECT
    changes.* EXCLUDE (old_id, new_id), later.received_at AS revised_at, later.file_name,
    earlier.file_name AS old_file_name, new_id AS publication_id
FROM changes
JOIN publications AS earlier ON earlier.publication_id = old_id
JOIN publications AS later ON later.publication_id = new_id
WHERE coalesce(abs(new_price - old_price) > 0.000010001, true);
