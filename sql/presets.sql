-- What each preset can do.
\i sql/include/setup.sql

-- The bounds and the noise of a sum of 2^power rows.
CREATE FUNCTION doubled(c ciphertext, power int) RETURNS ciphertext LANGUAGE plpgsql AS $$
BEGIN
    FOR i IN 1..power LOOP
        c := c + c;
    END LOOP;
    RETURN c;
END $$;

-- standard
SELECT holds(doubled(synth_enc(v), 31), plain_scale(v, 2::numeric ^ 31)),
       holds(fhe_align(fhe_rotate(doubled(synth_enc(v), 24), 1)),
             plain_rotate(plain_scale(v, 2 ^ 24::numeric), 1))
FROM vector(1, 7) AS v;
SELECT holds(sum(product), plain_sum(plain_mul(v, v)))
FROM vector(1, 8, 1000000) AS v, synth_enc(v, max_abs => 1000000) AS c, fhe_mul(c, c) AS product,
     generate_series(1, 1000);

-- compact
SELECT fhe_keygen('compact', 'compact') IS NOT NULL;
SET synthfhe.keyset = 'compact';
SELECT holds(doubled(synth_enc(v), 28), plain_scale(v, 2::numeric ^ 28)),
       holds(doubled(synth_enc(v, mask => 'public'), 20), plain_scale(v, 2::numeric ^ 20)),
       holds(fhe_rotate(synth_enc(v), 5), plain_rotate(v, 5)),
       holds(fhe_total(synth_enc(v)), plain_total(v))
FROM vector(1, 2048) AS v;
SELECT error_of($$SELECT synth_enc(array_fill(1, '{2049}'))$$);
SELECT error_of($$SELECT c * c FROM synth_enc('{1,2}') AS c$$);
SELECT error_of($$SELECT c + fhe_rotate(c, 1) FROM synth_enc('{1,2}') AS c$$);

-- deep
SELECT fhe_keygen('deep', 'deep') IS NOT NULL;
SET synthfhe.keyset = 'deep';
SELECT holds(synth_enc(v), v) FROM vector(1, 8192) AS v;
SELECT fhe_decrypt(c * c * c * c) FROM synth_enc('{2,-3,1000}', max_abs => 1000) AS c;
SELECT error_of($$SELECT synth_enc(array_fill(1, '{8193}'))$$);

SELECT name, preset FROM fhe_keysets ORDER BY name;
SELECT error_of($$SELECT fhe_keygen('other', 'huge')$$);
