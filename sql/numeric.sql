-- Decimals and bigints.
\i sql/include/setup.sql

SELECT fhe_decrypt_numeric(synth_enc_numeric('{19.99,-0.01,0,1000,1.500000}', 2, 1000));
SELECT fhe_decrypt_numeric(synth_enc('{1,-2}'));
SELECT fhe_decrypt(synth_enc_numeric(ARRAY[9223372034707292160, -9223372034707292160], 0,
                                     9223372034707292160));
SELECT fhe_decrypt_numeric(synth_enc_numeric('{-9.223372034707292160}', 18, 9.223372034707292160));
SELECT holds(synth_enc_numeric('{1e-255,-7e-250}', 255, 1e-240), '{1e-255,-7e-250}');
SELECT scale, max_abs FROM fhe_info(synth_enc_numeric('{1}', 2, 10.509));

-- Each scale, with values of each size that fits
SELECT count(*), bool_and(holds(synth_enc_numeric(v, scale, 9e18 * unit), v))
FROM generate_series(0, 21) AS scale, CAST('1e-' || scale AS numeric) AS unit,
     generate_series(0, 9) AS zeros,
     plain_scale(vector(scale, 5) || '{0,1,-10}', unit * ('1e' || zeros)::numeric) AS v;

-- Scales are evened out exactly.
SELECT synth_enc_numeric('{1.5,-2.5}', 1, 10) AS a, synth_enc_numeric('{0.001,4}', 3, 10) AS b \gset
SELECT fhe_decrypt_numeric(:'a'::ciphertext + :'b');
SELECT fhe_decrypt_numeric(:'a'::ciphertext - synth_enc('{1,1}'));
SELECT fhe_decrypt_numeric(:'a'::ciphertext * :'b');
SELECT fhe_decrypt_numeric(:'a'::ciphertext + ARRAY[10, 20]);
SELECT fhe_decrypt_numeric(:'a'::ciphertext * ARRAY[10, 20]);
SELECT fhe_decrypt_numeric(sum(c)) FROM unnest(ARRAY[:'a', :'b', :'a']::ciphertext[]) AS c;
SELECT error_of($$SELECT synth_enc('{1}') + synth_enc_numeric('{0}', 12, 1)$$);

SELECT error_of(format('SELECT fhe_decrypt(%L)', :'a'));
SELECT error_of(format('SELECT synth_enc_numeric(%L, 2, 100)', v))
FROM unnest(ARRAY['{1,0.001}', '{1e-1000}', '{100.01}', '{0,-100.01}', '{1e1000}',
                  '{184467440737095516.16}', '{NaN}', '{1,Infinity}', '{-Infinity}', '{1,NULL}',
                  '{}', '{{1},{2}}']) AS v;
SELECT error_of($$SELECT synth_enc_numeric(array_fill(1, '{4097}'), 0, 1)$$);
SELECT error_of($$SELECT synth_enc_numeric('{9223372036854775807}', 0, 9223372034707292160)$$);
SELECT DISTINCT error_of(format($$SELECT synth_enc_numeric('{0}', 2, %L)$$, bound))
FROM unnest(ARRAY['-1', '-0.001', '1e17', '1e1000', 'NaN', 'Infinity', '-Infinity']) AS bound;
SELECT DISTINCT error_of(format($$SELECT synth_enc_numeric('{0}', %s, 0)$$, scale))
FROM unnest('{-1,256}'::int[]) AS scale;
