-- Two currencies' rates of one day, for turning a price that is given in one into the other. The euro's own rate is 1.
CREATE VIEW internal.cross_rates AS
WITH rates AS NOT MATERIALIZED (
    SELECT rate_day, stored.currency, per_eur FROM internal.exchange_rates AS stored
    UNION ALL
    SELECT DISTINCT rate_day, 'EUR', 1 FROM internal.exchange_rates
)
SELECT rate_day, a.currency AS given, a.per_eur AS given_per_eur, b.currency AS wanted, b.per_eur AS wanted_per_eur
FROM rates AS a JOIN rates AS b USING (rate_day)
WHERE a.currency != b.currency AND a.currency IN (SELECT given FROM internal.sound_price_days);
