-- What `make demo` shows, and what `make psql` starts with.
\set ON_ERROR_STOP on
\set QUIET on
\pset footer off
-- The warning to back up the key file does not apply to a throwaway cluster.
SET client_min_messages = error;

\set ECHO queries
CREATE EXTENSION synthfhe;

CREATE TABLE demo_plain AS
SELECT (ARRAY['east', 'north', 'south', 'west'])[1 + n % 4] AS region,
       n % 7 AS items, n % 9973 AS cents, -(n % 13) AS refunds
FROM generate_series(1, 100000) AS n;

CREATE TABLE demo_encrypted AS
SELECT region, synth_enc(ARRAY[items, cents, refunds]) AS sale FROM demo_plain;

SELECT region, left(sale::text, 40) || '...' AS sale, pg_column_size(sale) AS bytes
FROM demo_encrypted LIMIT 3;

SELECT region, encrypted, plain, encrypted = plain AS equal
FROM (SELECT region, fhe_decrypt(sum(sale)) AS encrypted
      FROM demo_encrypted GROUP BY region) AS e
JOIN (SELECT region, ARRAY[sum(items), sum(cents), sum(refunds)] AS plain
      FROM demo_plain GROUP BY region) AS p USING (region)
ORDER BY region;
