-- Lower is better: the zone's own exchange, ENTSO-E, Energy-Charts, a neighbour's exchange, and last a user's own series.
CREATE MACRO internal.source_rank(source, exchange) AS
CASE WHEN source = exchange THEN 0 WHEN source = 'entsoe' THEN 1 WHEN source = 'energycharts' THEN 2
    WHEN source = 'user' THEN 4 ELSE 3 END;
