-- A time that names no zone is taken as UTC, so that the reader's own zone plays no part.
CREATE MACRO internal.as_instant(moment) AS
CASE
    WHEN regexp_matches(moment::VARCHAR, '\d:\d\d.*([+-]\d|[A-Za-z])') THEN moment::VARCHAR::TIMESTAMPTZ
    ELSE timezone('UTC', moment::VARCHAR::TIMESTAMP)
END;
