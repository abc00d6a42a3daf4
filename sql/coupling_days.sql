-- How the coupling of CZ, SK, HU and RO went for a delivery day: each day of 4M, and any other day with a notice or a
-- known decoupling. The gravest notice sets the scenario. Outside 4M, its delay is added to that era's usual time.
-- scenario: normal, atc_updated, atc_delayed, delayed, second_auction, critically_delayed, early_decoupling or full_decoupling
-- results_due: When the results were due
-- delay_minutes: How much later than normal that is [min]
-- decoupled_zones: The zones that ran apart
-- notices: How many notices are loaded
CREATE VIEW coupling_days AS
WITH called AS (
    SELECT delivery_day, notice, text_id, ['CZ', 'HU', 'RO', 'SK'] AS zones_named FROM coupling_notices
    UNION ALL
    SELECT delivery_day, 'full_decoupling', NULL, list(area ORDER BY area)
    FROM known_decouplings WHERE area IN ('CZ', 'HU', 'RO', 'SK') GROUP BY delivery_day
    UNION ALL
    SELECT DISTINCT unnest(generate_series(first_day, last_day, INTERVAL 1 DAY))::DATE, NULL, NULL, NULL
    FROM coupling_regimes WHERE regime = '4m'
),
folded AS (
    SELECT
        delivery_day, arg_max(scenario, gravity) AS scenario, arg_max(delay_minutes, gravity) AS delay_minutes,
        arg_max(zones_named, length(zones_named)) FILTER (is_decoupled) AS decoupled_zones,
        count(DISTINCT text_id)::INTEGER AS notices
    FROM called JOIN coupling_notice_kinds AS kinds ON kinds.notice IS NOT DISTINCT FROM called.notice
    GROUP BY delivery_day
)
SELECT
    delivery_day, scenario,
    timezone('Europe/Rome', delivery_day - 1 + right(usual.results_due, 5)::TIME + to_minutes(delay_minutes)) AS results_due,
    delay_minutes, decoupled_zones, notices
FROM folded
LEFT JOIN sessions AS usual ON usual.source = 'ote' AND delivery_day BETWEEN usual.first_day AND usual.last_day;
