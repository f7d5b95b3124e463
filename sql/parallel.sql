-- Parallel plans.
\i sql/include/setup.sql

CREATE TABLE readings WITH (parallel_workers = 2) AS
SELECT n, v, synth_enc(v, max_abs => 1000) AS c
FROM generate_series(1, 6000) AS n,
     LATERAL (SELECT CASE WHEN n % 7 > 0 THEN ARRAY[n % 1000, -(n % 9), 1] END) AS row(v);
ANALYZE readings;
CREATE TABLE expected AS
SELECT n % 7 AS bucket, plain_sum(v) AS total, plain_sum(plain_rotate(v, n / 100)) AS rotated
FROM readings GROUP BY 1;

SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET max_parallel_workers_per_gather = 2;
SET parallel_leader_participation = off;

CREATE VIEW whole AS SELECT sum(c) FROM readings;
SELECT plan_has('TABLE whole', 'Partial'), holds(sum, (SELECT plain_sum(total) FROM expected))
FROM whole;

-- One group has only NULL rows.
CREATE VIEW grouped AS
SELECT n % 7 AS bucket, fhe_sum(c) AS c, sum(fhe_rotate(c, n / 100)) AS r FROM readings GROUP BY 1;
CREATE STATISTICS buckets ON (n % 7) FROM readings;
ANALYZE readings;
SELECT plan_has('TABLE grouped', 'Partial');
CREATE TABLE totals AS TABLE grouped;
SELECT count(*), count(c), bool_and(holds(c, total) AND holds(r, rotated))
FROM totals JOIN expected USING (bucket);

-- Workers that find no row, or one
SELECT sum(c) IS NULL FROM readings WHERE n < 0;
SELECT fhe_decrypt(sum(c)) FROM readings WHERE n = 1;

-- Workers load keys, decrypt, and draw masks of their own.
SELECT holds(sum(c * c), (SELECT plain_sum(plain_mul(v, v)) FROM readings WHERE n % 500 = 0))
FROM readings WHERE n % 500 = 0;
SELECT count(*) FROM readings WHERE n % 10 = 0 AND holds(c, v);
SELECT fhe_precompute_masks(1, 6000) >= 6000;
CREATE VIEW fresh AS SELECT synth_enc('{1}') AS c FROM readings;
SELECT plan_has('TABLE fresh', 'Gather');
CREATE TABLE drawn AS TABLE fresh;
INSERT INTO drawn SELECT synth_enc('{1}') FROM generate_series(1, 6000);
SELECT count(DISTINCT c::text), fhe_decrypt(sum(c)) FROM drawn;

-- They see this connection's keyset, even before it is committed.
BEGIN;
SELECT fhe_keygen('other', 'compact') IS NOT NULL;
SET LOCAL synthfhe.keyset = 'other';
SELECT keyset_of(total), fhe_decrypt(total)
FROM (SELECT sum(synth_enc('{1}')) FROM readings) AS encrypted(total);
ROLLBACK;
