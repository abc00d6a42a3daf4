-- How the coupling of CZ, SK, HU and RO went for a delivery day: each day of 4M, and any other day with a notice, a
-- known decoupling or a price at a threshold. The gravest notice sets the scenario. Outside 4M, its delays are added to
-- that era's usual times.
-- scenario: normal, atc_updated, atc_delayed, delayed, second_auction, critically_delayed, early_decoupling, partial_decoupling or full_decoupling
-- results_due: When the results were due
-- delay_minutes: How much later than normal that is [min]
-- decoupled_zones: The zones that ran apart
-- notices: How many notices are loaded
-- decoupled_borders: The borders that were decoupled on their own
-- closes: The last gate closure
-- is_second_auction_likely: A price reached a threshold, and no notice of a second auction is loaded
-- basis: What the scenario rests on: notice; known_decoupling; known_normal, where all four zones' prices are loaded, none reached a threshold and there is no shadow auction; or no_notice_loaded, where normal is only assumed
CREATE VIEW coupling_days AS
WITH reached AS (
    SELECT DISTINCT delivery_day, true AS is_reached FROM limit_crossings WHERE kind = 'second_auction'
),
priced AS (
    SELECT delivery_day, count(DISTINCT zone) = 4 AS is_priced
    FROM day_ahead_prices WHERE zone IN ('CZ', 'HU', 'RO', 'SK') GROUP BY delivery_day
),
days AS (
    SELECT unnest(generate_series(first_day, last_day, INTERVAL 1 DAY))::DATE AS delivery_day
    FROM coupling_regimes WHERE regime = '4m'
    UNION
    SELECT delivery_day FROM internal.coupling_scenarios
    UNION
    SELECT delivery_day FROM reached
),
apart AS (
    SELECT
        delivery_day, list(area ORDER BY area) FILTER (NOT is_border) AS decoupled_zones,
        list(area ORDER BY area) FILTER (is_border) AS decoupled_borders
    FROM (
        SELECT *, contains(area, '-') AND area NOT IN (SELECT zone FROM zones) AS is_border
        FROM (SELECT delivery_day, unnest(areas) AS area FROM internal.decoupled_areas)
    )
    GROUP BY delivery_day
)
SELECT
    delivery_day, coalesce(called.scenario, 'normal') AS scenario,
    timezone('Europe/Rome', delivery_day - 1 + right(usual.results_due, 5)::TIME + to_minutes(coalesce(called.delay_minutes, 0))) AS results_due,
    coalesce(called.delay_minutes, 0) AS delay_minutes, decoupled_zones, coalesce(called.notices, 0) AS notices, decoupled_borders,
    timezone('Europe/Rome', delivery_day - 1 + right(usual.closes, 5)::TIME + to_minutes(coalesce(closing_delay_minutes, 0))) AS closes,
    is_reached IS NOT NULL AND has_second_auction IS NOT true
        AND NOT list_has_all(coalesce(decoupled_zones, []), ['CZ', 'HU', 'RO', 'SK']) AS is_second_auction_likely,
    CASE
        WHEN called.notices > 0 THEN 'notice'
        WHEN called.scenario IS NOT NULL THEN 'known_decoupling'
        WHEN is_priced AND is_reached IS NULL AND delivery_day NOT IN (SELECT delivery_day FROM shadow_auctions) THEN 'known_normal'
        ELSE 'no_notice_loaded'
    END AS basis
FROM days
LEFT JOIN internal.coupling_scenarios AS called USING (delivery_day)
LEFT JOIN reached USING (delivery_day)
LEFT JOIN priced USING (delivery_day)
LEFT JOIN apart USING (delivery_day)
LEFT JOIN sessions AS usual
    ON usual.source = 'ote' AND usual.session = 'DAM' AND delivery_day BETWEEN usual.first_day AND usual.last_day;
