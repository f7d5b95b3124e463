-- Rotation and alignment.
\i sql/include/setup.sql

SELECT fhe_decrypt(fhe_rotate(c, 1)), fhe_decrypt(fhe_rotate(c, -1)),
       fhe_decrypt(fhe_add(c, fhe_rotate(c, 1)))
FROM synth_enc('{1,2,3}') AS c;

SELECT length, count(*),
       bool_and(holds(rotated, p)),
       bool_and(holds(fhe_align(rotated), p)),
       bool_and(holds(c + rotated, plain_add(v, p)))
FROM unnest('{1,3,4,1000,4096}'::int[]) AS length, vector(1, length) AS v, synth_enc(v) AS c,
     unnest(ARRAY[0, 1, -1, length, length + 2, -2147483648, 2147483647]) AS steps,
     fhe_rotate(c, steps) AS rotated, plain_rotate(v, steps) AS p
GROUP BY length ORDER BY length;

-- A pending shift costs no bytes and no noise, and alignment does.
SELECT pg_column_size(rotated) = pg_column_size(c), fhe_info(rotated) = fhe_info(c),
       fhe_rotate(rotated, -2)::text = c::text, fhe_align(c)::text = c::text,
       (fhe_info(fhe_align(rotated))).carrier,
       (fhe_info(fhe_align(rotated))).noise_budget < (fhe_info(c)).noise_budget
FROM synth_enc('{1,2,3,4,5}') AS c, fhe_rotate(c, 2) AS rotated;

-- Other operations see the rotated vector.
SELECT holds(r + u, plain_add(p, u)), holds(r * u, plain_mul(p, u)), holds(-r, plain_scale(p, -1)),
       holds(fhe_total(r), plain_total(p)), holds(r + r, plain_add(p, p)),
       holds(r * r, plain_mul(p, p)), holds(fhe_rerandomize(r), p), holds(fhe_mod_switch(r), p)
FROM vector(1, 5, 1000) AS v, vector(2, 5, 1000) AS u,
     fhe_rotate(synth_enc(v, max_abs => 1000), 2) AS r, plain_rotate(v, 2) AS p;

-- Aligning a length that is not a power of two takes much of the noise budget.
SELECT error_of($$SELECT fhe_align(fhe_rotate(fhe_align(fhe_rotate(synth_enc('{1,2,3}'), 1)), 1))$$);
SELECT fhe_decrypt(fhe_align(fhe_rotate(fhe_align(fhe_rotate(synth_enc('{1,2,3,4}'), 1)), 1)));
