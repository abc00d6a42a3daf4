-- A publication that was taken back, or the withdrawal itself.
CREATE VIEW internal.withdrawn AS
SELECT taken.publication_id
FROM publications AS taken SEMI JOIN publications AS withdrawal
    ON withdrawal.outcome = 'withdrawn' AND withdrawal.sequence >= taken.sequence
    AND (withdrawal.sha256, withdrawal.answers) = (taken.sha256, taken.answers);
