-- The spans over which contracts settle.
CREATE VIEW internal.spans AS FROM (VALUES ('month', 1), ('quarter', 3), ('year', 12)) AS spans(span, months);
