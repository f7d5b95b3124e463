-- synth_enc() and fhe_decrypt().
\i sql/include/setup.sql

SELECT fhe_decrypt(synth_enc('{1,2,3}'));
SELECT fhe_decrypt(synth_enc('{0,-1,2147483647,-2147483648}'));
SELECT fhe_decrypt(synth_enc('[-5:-3]={7,8,9}'));
SELECT fhe_decrypt(synth_enc(ARRAY[1, 2]::smallint[]));
SELECT synth_enc(NULL) IS NULL, synth_enc('{1}', NULL) IS NULL, fhe_decrypt(NULL) IS NULL;

-- Every width, at its edges, under each mask
SELECT mask, carrier, count(*), bool_and(holds(c, v) AND info.length = cardinality(v) AND secure)
FROM generate_series(0, 12) AS power, generate_series(-1, 1) AS step,
     CAST(2 ^ power + step AS int) AS n, vector(n, least(n, 4096)) AS v,
     unnest('{auto,secret,public}'::text[]) AS mask, synth_enc(v, mask => mask) AS c,
     fhe_info(c) AS info
WHERE n > 0
GROUP BY mask, carrier ORDER BY mask;

-- The size depends on the length, and not on the values.
SELECT width, count(DISTINCT size), max(size) <= 96 + 22 * width
FROM unnest('{1,8,64,4096}'::int[]) AS width, unnest('{0,1,2147483647}'::int[]) AS bound,
     pg_column_size(synth_enc(vector(1, width, bound))) AS size
GROUP BY width ORDER BY width;

-- Arrays that are toasted, or have a bitmap of NULLs with none set
CREATE TABLE stored AS SELECT vector(1, 4096) AS v UNION ALL SELECT array_fill(7, '{4096}');
INSERT INTO stored VALUES ('{1,NULL}');
UPDATE stored SET v[2] = 5;
SELECT count(*), bool_and(holds(synth_enc(v), v)) FROM stored;

-- max_abs
SELECT fhe_decrypt(c), (fhe_info(c)).max_abs FROM synth_enc('{-10,10}', max_abs => 10) AS c;
SELECT fhe_decrypt(synth_enc('{0,0}', max_abs => 0));
SELECT error_of($$SELECT synth_enc('{10,11}', max_abs => 10)$$);
SELECT error_of($$SELECT synth_enc('{0,0,-11,12}', max_abs => 10)$$);
SELECT error_of($$SELECT synth_enc('{1}', max_abs => -1)$$);
SELECT error_of($$SELECT synth_enc('{1}', max_abs => 9223372036854775807)$$);

-- What is not a vector
SELECT error_of($$SELECT synth_enc('{1,NULL,3}')$$);
SELECT error_of($$SELECT synth_enc('{}')$$);
SELECT error_of($$SELECT synth_enc('{{1,2},{3,4}}')$$);
SELECT error_of($$SELECT synth_enc(array_fill(1, '{4097}'))$$);
SELECT error_of($$SELECT synth_enc(array_fill(1, '{100000}'))$$);
SELECT error_of($$SELECT synth_enc('{1}', mask => 'none')$$);
SELECT error_of($$SELECT synth_enc('{1}', basis => 'none')$$);

-- No part of an error quotes the value.
\set VERBOSITY default
SELECT synth_enc('{1,987654}', max_abs => 10);
