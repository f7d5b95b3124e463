-- Addition, subtraction, negation, and public operands.
\i sql/include/setup.sql

CREATE TABLE pairs AS
SELECT u, v, synth_enc(u, mask => first) AS a, synth_enc(v, mask => second) AS b
FROM unnest('{1,3,8,100}'::int[]) AS length, vector(1, length) AS u, vector(2, length) AS v,
     unnest('{secret,public}'::text[]) AS first, unnest('{secret,public}'::text[]) AS second;

SELECT count(*),
       bool_and(holds(fhe_add(a, b), plain_add(u, v)) AND holds(a + b, plain_add(u, v))),
       bool_and(holds(fhe_neg(a), plain_scale(u, -1)) AND holds(-a, plain_scale(u, -1))),
       bool_and(holds(fhe_sub(a, b), plain_add(u, plain_scale(v, -1))) AND holds(a - b + b, u)),
       bool_and(holds(a - a, plain_scale(u, 0)))
FROM pairs;
SELECT bool_and(holds(fhe_scale(a, k), p) AND holds(a * k, p) AND holds(k * a, p))
FROM pairs, unnest('{0,1,-1,1000,-2147483648}'::int[]) AS k, plain_scale(u, k) AS p;
SELECT bool_and(holds(fhe_add_plain(a, v), p) AND holds(a + v, p) AND holds(v + a, p))
FROM pairs, plain_add(u, v) AS p;
SELECT bool_and(holds(fhe_mul_plain(a, v), p) AND holds(a * v, p) AND holds(v * a, p))
FROM pairs, plain_mul(u, v) AS p;
SELECT bool_and(holds(fhe_total(a), plain_total(u))) FROM pairs;
SELECT fhe_decrypt(c + c + c) FROM synth_enc('{2147483647,-2147483648}') AS c;

-- A counter stays small.
CREATE TABLE counter AS SELECT synth_enc('{0,0}') AS c;
DO $$BEGIN FOR i IN 1..20 LOOP UPDATE counter SET c = c + synth_enc('{1,-2}'); END LOOP; END$$;
SELECT fhe_decrypt(c), (fhe_info(c)).carrier, pg_column_size(c) < 1000 FROM counter;

-- Doubling is right at each step until it is refused: by the bound, or with a bound of 0, by noise.
CREATE FUNCTION double_until_refused(c ciphertext, OUT steps int, OUT refusal text)
LANGUAGE plpgsql AS $$
DECLARE
    expected numeric[] := fhe_decrypt_numeric(c);
BEGIN
    steps := 0;
    WHILE steps < 200 LOOP
        c := c + c;
        expected := plain_scale(expected, 2);
        ASSERT holds(c, expected);
        steps := steps + 1;
    END LOOP;
EXCEPTION WHEN data_exception THEN
    refusal := SQLSTATE || ': ' || SQLERRM;
END $$;
SELECT * FROM double_until_refused(synth_enc('{2147483647,-2147483648,1}'));
SELECT * FROM double_until_refused(synth_enc('{1,-1}', max_abs => 1));
SELECT steps > 90, refusal FROM double_until_refused(synth_enc('{0}', max_abs => 0));

SELECT error_of($$SELECT synth_enc('{1,2,3}') + synth_enc('{1,2,3,4}')$$);
SELECT error_of($$SELECT synth_enc('{1,2,3}') - synth_enc('{1}')$$);
SELECT error_of($$SELECT synth_enc('{1,2,3}') + ARRAY[1, 2]$$);
SELECT error_of($$SELECT synth_enc('{1,2,3}') * ARRAY[1, 2]$$);
SELECT error_of($$SELECT synth_enc('{1,2}') + ARRAY[1, NULL]$$);
SELECT error_of($$SELECT synth_enc('{1}') * '{}'::bigint[]$$);
SELECT error_of($$SELECT synth_enc('{1}') * 4294967296$$);
SELECT error_of($$SELECT synth_enc('{1}') * (-9223372036854775808)::bigint$$);
SELECT error_of($$SELECT synth_enc('{1}') + ARRAY[9223372036854775807]$$);
SELECT error_of($$SELECT synth_enc('{1}') * ARRAY[4294967296]$$);
SELECT error_of($$SELECT fhe_total(synth_enc('{1,2}', max_abs => 5000000000000000000))$$);
