-- The publications that had been loaded by a time.
CREATE MACRO internal.received_by(ts) AS TABLE
SELECT publication_id FROM publications WHERE received_at <= internal.as_instant(ts);
