-- A shadow auction's period with the capacity that was offered in it: the least of its quarter-hours, by the source
-- that gives most. Null where none is loaded.
CREATE VIEW internal.shadow_capacity AS
WITH offered AS (
    SELECT
        from_zone, to_zone, delivery_day, (period - 1) * whole // 15 + part AS quarter, max(capacity_mw) AS capacity_mw
    FROM capacities
    SEMI JOIN shadow_auctions USING (from_zone, to_zone, delivery_day)
    JOIN internal.period_parts ON whole = resolution_minutes AND minutes = 15
    WHERE kind = 'offered' AND session IN ('MGP', 'DAM')
    GROUP BY 1, 2, 3, 4
),
quarters AS (
    SELECT auctions.*, (period - 1) * whole // 15 + part AS quarter
    FROM internal.shadow_periods AS auctions JOIN internal.period_parts ON whole = resolution_minutes AND minutes = 15
)
SELECT
    delivery_day, period, resolution_minutes, from_zone, to_zone, source, is_decoupled, allocated_mw,
    min(capacity_mw) AS offered_mw
FROM quarters LEFT JOIN offered USING (from_zone, to_zone, delivery_day, quarter)
GROUP BY ALL;
