-- Products, modulus switching and rerandomisation.
\i sql/include/setup.sql

SELECT fhe_decrypt(a * b), fhe_decrypt(fhe_dot(a, b))
FROM synth_enc('{1,-2,3}', max_abs => 10) AS a, synth_enc('{4,5,-6}', max_abs => 10) AS b;
SELECT fhe_decrypt(c * c) FROM synth_enc('{2147483647,-2147483648}') AS c;

CREATE TABLE pairs AS
SELECT u, v, synth_enc(u, max_abs => 100000) AS a, synth_enc(v, 'unit', mask, 100000) AS b
FROM unnest('{1,3,8,4096}'::int[]) AS length, vector(1, length, 100000) AS u,
     vector(2, length, 100000) AS v, unnest('{secret,public}'::text[]) AS mask;

SELECT count(*), bool_and(holds(product, p)), bool_and(holds(product - a + a, p)),
       bool_and(holds(product + v, plain_add(p, v))),
       bool_and(holds(fhe_dot(a, b), plain_total(p)))
FROM pairs, fhe_mul(a, b) AS product, plain_mul(u, v) AS p;

-- Dropping a limb shrinks a dense result, and levels are evened out where they meet.
SELECT bool_and(holds(lower, v)), bool_and(holds(lower + a, plain_add(u, v))),
       bool_and((fhe_info(b)).level - (fhe_info(lower)).level = 1),
       bool_and(pg_column_size(lower) < pg_column_size(fhe_rerandomize(b)))
FROM pairs, fhe_mod_switch(b) AS lower;

SELECT bool_and(holds(fresh, u)), bool_and(fresh::text <> fhe_rerandomize(a)::text),
       bool_and((fhe_info(fresh)).carrier = 'dense')
FROM pairs, fhe_rerandomize(a) AS fresh;

SELECT error_of($$SELECT synth_enc('{1,2}') * synth_enc('{1}')$$);
SELECT error_of($$SELECT fhe_dot(synth_enc('{1,2}'), synth_enc('{1}'))$$);
SELECT error_of($$SELECT c * c FROM synth_enc('{1}', max_abs => 4294967296) AS c$$);
SELECT error_of($$SELECT fhe_dot(c, c) FROM synth_enc('{1,2}') AS c$$);
SELECT error_of($$SELECT c * c * c FROM synth_enc('{1}', max_abs => 1) AS c$$);
SELECT error_of($$SELECT fhe_mod_switch(fhe_mod_switch(fhe_mod_switch(synth_enc('{1}'))))$$);
SELECT error_of($$SELECT fhe_rerandomize(element) FROM fhe_basis$$);
