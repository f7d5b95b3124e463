-- Encrypted bases, and the paper's masks.
\i sql/include/setup.sql

-- Algorithm 1
SELECT fhe_precompute_basis('paper', 3);
SELECT kind, position, fhe_decrypt(element), (fhe_info(element)).carrier
FROM fhe_basis WHERE name = 'paper' AND position <= 3 ORDER BY kind, position;
SELECT count(DISTINCT element::text) FROM fhe_basis WHERE name = 'paper' AND kind = 'zero';

SELECT count(*), bool_and(holds(c, v) AND secure AND carrier = 'dense')
FROM (VALUES (vector(1, 3)), ('{0,0,0}'), ('{2147483647,-2147483648,-1}')) AS inputs(v),
     synth_enc(v, 'paper') AS c, fhe_info(c);
SELECT fhe_decrypt(synth_enc('{1,2,3}', 'paper') + synth_enc('{10,20,30}'));
SELECT synth_enc('{1,2,3}', 'paper')::text <> synth_enc('{1,2,3}', 'paper')::text;
SELECT error_of($$SELECT synth_enc('{1,2}', 'paper')$$);
SELECT error_of($$SELECT synth_enc('{1,2,3}', 'paper', 'secret')$$);
SELECT error_of($$SELECT synth_enc('{1,2,3}', 'paper', max_abs => 2)$$);

BEGIN;
UPDATE fhe_basis AS row SET element = other.element FROM fhe_basis AS other
WHERE (row.name, other.name, row.kind, other.kind) = ('paper', 'paper', 'encrypted unit', row.kind)
  AND row.position + other.position = 3;
SELECT fhe_decrypt(synth_enc('{1,2,3}', 'paper'));
ROLLBACK;

-- The paper's masks are behind a switch, and flag all that comes of them.
SELECT error_of($$SELECT synth_enc('{1,2,3}', 'paper', 'scalar')$$);
SELECT error_of($$SELECT synth_enc('{1,2,3}', 'paper', 'pool')$$);
SET synthfhe.allow_insecure_masks = on;
CREATE TABLE insecure AS
SELECT mask, synth_enc('{1,-2,3}', 'paper', mask, 10) AS c FROM unnest('{scalar,pool}'::text[]) AS mask;
SELECT error_of($$SELECT synth_enc('{1,2,3}', 'unit', 'scalar')$$);
RESET synthfhe.allow_insecure_masks;
SELECT mask, fhe_decrypt(c), (fhe_info(c)).secure FROM insecure;
SELECT bool_or((fhe_info(result)).secure)
FROM insecure, unnest(ARRAY[synth_enc('{1,1,1}') + c, -c, fhe_rotate(c, 1), fhe_total(c),
                            fhe_rerandomize(c), c::text::ciphertext]) AS result;
SELECT (fhe_info(sum(c))).secure
FROM (SELECT synth_enc('{1,1,1}') UNION ALL SELECT c FROM insecure) AS rows(c);

-- A hidden matrix of 4 rows and 2 columns
CREATE TABLE matrix AS SELECT i, vector(i, 2, 1000) AS weights FROM generate_series(1, 4) AS i;
SELECT fhe_create_basis('model', array_agg(synth_enc(weights, max_abs => 1000) ORDER BY i))
FROM matrix;
SELECT count(*), bool_and(holds(synth_enc(v, 'model'),
                                (SELECT plain_sum(plain_scale(weights, v[i])) FROM matrix)))
FROM generate_series(1, 5) AS n, vector(n, 4) AS v;

-- Rows of different scales, shifts and carriers
SELECT fhe_create_basis('mixed', ARRAY[synth_enc_numeric('{0.5,-0.25}', 2, 1),
                                       fhe_rotate(synth_enc('{1,2}', 'unit', 'public', 2), 1)]);
SELECT fhe_decrypt_numeric(synth_enc('{2,10}', 'mixed'));

-- A basis keeps its keyset.
SELECT fhe_keygen('other', 'compact') IS NOT NULL;
SELECT synth_enc('{1}') AS first_keyset \gset
SET synthfhe.keyset = 'other';
SELECT keyset_of(synth_enc('{1,2,3}', 'paper'));
SELECT error_of(format($$SELECT fhe_create_basis('bad', ARRAY[synth_enc('{1}'), %L])$$,
                       :'first_keyset'));

-- The noise grows with max_abs.
SELECT fhe_precompute_basis('small', 2);
SELECT error_of($$SELECT synth_enc('{1,2}', 'small')$$);
SELECT fhe_decrypt(synth_enc('{1,2}', 'small', max_abs => 1000));
RESET synthfhe.keyset;

-- The cache holds one of these bases at a time.
SET synthfhe.basis_memory = '4MB';
SELECT fhe_decrypt_numeric(synth_enc(v, basis))
FROM generate_series(1, 2), (VALUES ('paper', '{1,2,3}'::int[]), ('mixed', '{2,10}')) AS uses(basis, v);
SELECT regexp_replace(error_of($$SELECT fhe_precompute_basis('large', 4096)$$), '\d+ MB', 'N MB');
SET synthfhe.basis_memory = '1MB';
SELECT regexp_replace(error_of($$SELECT synth_enc('{1,2,3}', 'paper')$$), 'needs \d+', 'needs N');
RESET synthfhe.basis_memory;

-- A basis that is not whole is refused.
SELECT DISTINCT error_of(format($$DELETE FROM fhe_basis WHERE name = 'paper' AND (kind, position) = %s;
                                  SELECT synth_enc('{1,2,3}', 'paper')$$, missing))
FROM unnest(ARRAY[$$('encrypted unit', 2)$$, $$('zero', 1)$$, $$('zero', 9)$$]) AS missing;

-- A name can be used again, and is only ever text.
SELECT fhe_drop_basis('paper');
SELECT error_of($$SELECT synth_enc('{1,2,3}', 'paper')$$);
SELECT fhe_precompute_basis('paper', 1), fhe_precompute_basis($$it's; "x" %s$$, 1);
SELECT fhe_decrypt(synth_enc('{7}', 'paper') + synth_enc('{1}', $$it's; "x" %s$$));

SELECT error_of($$SELECT fhe_precompute_basis('paper', 1)$$);
SELECT error_of($$SELECT fhe_precompute_basis('unit', 1)$$);
SELECT error_of($$SELECT fhe_precompute_basis('', 1)$$);
SELECT error_of($$SELECT fhe_precompute_basis('bad', 0)$$);
SELECT error_of($$SELECT fhe_precompute_basis('bad', 4097)$$);
SELECT error_of($$SELECT fhe_create_basis('bad', '{}')$$);
SELECT error_of($$SELECT fhe_create_basis('bad', ARRAY[synth_enc('{1}'), NULL])$$);
SELECT error_of($$SELECT fhe_create_basis('bad', ARRAY[synth_enc('{1}'), synth_enc('{1,2}')])$$);
SELECT error_of($$SELECT fhe_create_basis('bad', array_agg(element)) FROM fhe_basis
                  WHERE name = 'unit' AND length = 2$$);
SELECT error_of($$SELECT fhe_drop_basis('bad')$$);
