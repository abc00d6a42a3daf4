-- One of the parts, of some minutes each, into which a whole period divides.
CREATE VIEW internal.period_parts AS
SELECT whole, minutes, unnest(generate_series(1, whole // minutes))::INTEGER AS part
FROM (VALUES (15), (30), (60)) AS wholes(whole), (VALUES (15), (30), (60)) AS parts(minutes)
WHERE minutes <= whole;
