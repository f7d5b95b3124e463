-- The aggregate.
\i sql/include/setup.sql

CREATE TABLE readings AS
SELECT n, v, synth_enc(v) AS c
FROM generate_series(1, 3000) AS n,
     LATERAL (SELECT CASE WHEN n % 7 > 0 THEN vector(n, 5) END) AS row(v);

SELECT holds(fhe_sum(c), plain_sum(v)), fhe_sum(c)::text = sum(c)::text FROM readings;
SELECT n % 7, holds(sum(c), plain_sum(v)), sum(c) IS NULL FROM readings GROUP BY 1 ORDER BY 1;
SELECT sum(c) IS NULL FROM readings WHERE false;
SELECT holds(sum(c) FILTER (WHERE n < 5), plain_sum(v) FILTER (WHERE n < 5)),
       holds(sum(c ORDER BY n DESC), plain_sum(v))
FROM readings;
SELECT count(*), bool_and(exact)
FROM (SELECT holds(sum(c), plain_sum(v)) FROM readings GROUP BY CUBE (n % 2, n % 3)) AS sets(exact);

-- Past 32 bits
SELECT fhe_decrypt(sum(synth_enc('{2147483647,-2147483648}')))
     = ARRAY[sum(2147483647), sum(-2147483648)]
FROM generate_series(1, 10000);

-- A join repeats rows, and sums are summed again.
SELECT holds(sum(c), plain_sum(v)) FROM readings, generate_series(1, 50) WHERE n < 20;
SELECT holds(sum(c), plain_sum(v))
FROM (SELECT sum(c) AS c, plain_sum(v) AS v FROM readings GROUP BY n % 10) AS partial;

-- A small group stays small.
SELECT (fhe_info(sum(c))).carrier, pg_column_size(sum(c)) < 1000 FROM readings WHERE n <= 10;

-- Mixed shifts, also more of them than the sum keeps apart
SELECT holds(sum(fhe_rotate(c, n)), plain_sum(plain_rotate(v, n))) FROM readings;
SELECT length, holds(sum(fhe_rotate(synth_enc(v), n)), plain_sum(plain_rotate(v, n)))
FROM unnest('{100,128}'::int[]) AS length, generate_series(1, 130) AS n, vector(n, length) AS v
GROUP BY length ORDER BY length;

-- Mixed carriers, levels, scales and doublings
SELECT fhe_decrypt_numeric(sum(c))
FROM synth_enc('{1,2}', max_abs => 9) AS a,
     unnest(ARRAY[a, synth_enc('{10,20}', mask => 'public'), fhe_mod_switch(a * 100), a * a,
                  synth_enc_numeric('{0.5,-0.1}', 1, 1)]) AS c;

-- Many groups in little memory, by sorting and by hashing
CREATE TABLE many AS
SELECT n % 10000 AS bucket, n, synth_enc(ARRAY[n, -n]) AS c FROM generate_series(1, 30000) AS n;
ANALYZE many;
CREATE VIEW buckets AS
SELECT fhe_decrypt(sum(c)) = ARRAY[sum(n), -sum(n)] AS exact FROM many GROUP BY bucket;
SET work_mem = '4MB';
SET max_parallel_workers_per_gather = 0;
SET enable_hashagg = off;
SELECT plan_has('TABLE buckets', 'Sorted'), count(*), bool_and(exact) FROM buckets;
RESET enable_hashagg;
SET enable_sort = off;
SELECT plan_has('TABLE buckets', 'Hashed'), count(*), bool_and(exact) FROM buckets;
RESET enable_sort;

SELECT error_of($$SELECT sum(synth_enc(vector(1, n))) FROM generate_series(3, 4) AS n$$);
SELECT error_of($$SELECT sum(synth_enc('{1}', max_abs => 4000000000000000000))
                  FROM generate_series(1, 3)$$);
