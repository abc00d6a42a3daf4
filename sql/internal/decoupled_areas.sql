-- A day on which anything was decoupled, with its zones and borders: from the list, the settings and the notices.
CREATE VIEW internal.decoupled_areas AS
SELECT delivery_day, list(area ORDER BY area) AS areas
FROM (
    SELECT delivery_day, area FROM known_decouplings
    UNION
    SELECT delivery_day, unnest(CASE WHEN zone IS NULL THEN ['CZ', 'HU', 'RO', 'SK'] ELSE [zone] END)
    FROM coupling_notices JOIN coupling_notice_kinds USING (notice) WHERE is_decoupled
)
GROUP BY delivery_day;
