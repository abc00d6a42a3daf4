-- A day with a notice, or with a known decoupling that touches CZ, SK, HU or RO: its scenario, and how times move.
CREATE VIEW internal.coupling_scenarios AS
WITH listed AS (
    SELECT
        delivery_day,
        CASE WHEN list_has_all(list(area), ['CZ', 'HU', 'RO', 'SK']) THEN 'full_decoupling' ELSE 'partial_decoupling' END AS notice
    FROM known_decouplings WHERE list_has_any(string_split(area, '-'), ['CZ', 'HU', 'RO', 'SK']) GROUP BY delivery_day
),
called AS (
    SELECT delivery_day, notice, text_id FROM coupling_notices
    UNION ALL
    -- The list does not say when the markets parted, so a notice of early decoupling knows better.
    SELECT delivery_day, notice, NULL FROM listed
    WHERE delivery_day NOT IN (SELECT delivery_day FROM coupling_notices WHERE notice = 'early_decoupling')
)
SELECT
    delivery_day, arg_max(scenario, gravity) AS scenario, arg_max(kinds.delay_minutes, gravity) AS delay_minutes,
    -- Order books that reopened stay reopened under a graver notice, unless that one restores the usual times.
    CASE WHEN arg_max(kinds.delay_minutes, gravity) > 0 THEN max(kinds.closing_delay_minutes) ELSE 0 END AS closing_delay_minutes,
    count(DISTINCT text_id)::INTEGER AS notices, bool_or(notice = 'second_auction') AS has_second_auction
FROM called JOIN coupling_notice_kinds AS kinds USING (notice)
GROUP BY delivery_day;
