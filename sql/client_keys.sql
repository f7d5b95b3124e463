-- Client-held keysets and supplied secrets.
\i sql/include/setup.sql

-- What a client would make and keep
SELECT fhe_keygen('made') AS id \gset
SET synthfhe.keyset = 'made';
CREATE TABLE sent AS SELECT v, synth_enc(v, max_abs => 99) AS c
FROM generate_series(1, 20) AS n, vector(n, 3, 99) AS v;
CREATE TABLE files AS SELECT fhe_export_keyset('made') AS pub;
SELECT fhe_export_secret('made') AS secret, fhe_export_secret('default') AS other_secret \gset
RESET synthfhe.keyset;
SELECT fhe_drop_keyset('made');

-- An import is checked in full.
SELECT error_of(format($$SELECT fhe_import_keyset('client', %s) FROM files$$, bytes))
FROM unnest(ARRAY[$$''$$, 'substr(pub, 1, 1000)', 'substr(pub, 1, length(pub) - 1)', $$pub || '\x00'$$,
                  'set_byte(pub, length(pub) - 9, get_byte(pub, length(pub) - 9) # 1)',
                  format('%L', :'secret')]) AS bytes;
SELECT fhe_import_keyset('client', pub) = :'id' FROM files;
SELECT error_of($$SELECT fhe_import_keyset('again', pub) FROM files$$);
SELECT error_of($$SELECT fhe_import_keyset('default', pub) FROM files$$);
SELECT name, custody, key_file IS NULL FROM fhe_keysets ORDER BY name;
SELECT fhe_export_keyset('client') = pub FROM files;

-- The server computes and ingests, and cannot read, though the key file is within its reach.
SET synthfhe.keyset = 'client';
SELECT fhe_precompute_masks(3, 2);
INSERT INTO sent VALUES ('{1,2,3}', synth_enc('{1,2,3}', max_abs => 99));
SELECT fhe_precompute_masks(3, 0);
SELECT (fhe_info(synth_enc('{1}'))).carrier, (fhe_info(synth_enc_numeric('{1}', 0, 1))).carrier;
SELECT error_of('SELECT fhe_decrypt(c) FROM sent');
SELECT error_of($$SELECT synth_enc('{1}', mask => 'secret')$$);
SELECT error_of($$SELECT fhe_export_secret('client')$$);

SELECT count(*), bool_and(fhe_decrypt(c, :'secret') = v::bigint[]) FROM sent;
SELECT fhe_decrypt_numeric(sum(c * c), :'secret') = plain_sum(plain_mul(v, v)),
       fhe_decrypt_numeric(fhe_align(fhe_rotate(sum(c), 1)), :'secret') = plain_rotate(plain_sum(v), 1)
FROM sent;
SELECT fhe_decrypt_numeric(synth_enc_numeric('{1.25}', 2, 2), E' \n' || :'secret' || E'\r\n');

-- One call site follows a secret that changes from row to row.
RESET synthfhe.keyset;
SELECT fhe_decrypt(c, secret)
FROM generate_series(1, 2),
     (VALUES (synth_enc('{7}'), :'other_secret'),
             ((SELECT c FROM sent WHERE v = '{1,2,3}'), :'secret')) AS rows(c, secret);

SELECT error_of(format('SELECT fhe_decrypt(c, %L) FROM sent', secret))
FROM unnest(ARRAY[:'other_secret', '', 'password', left(:'secret', -1), :'secret' || 'a',
                  repeat(:'secret', 100)]) AS secret;
SELECT error_of(format('SELECT fhe_decrypt(c, %L) FROM sent', replace(:'secret', '-v1:', '-v2:')));
-- A secret in the wrong place is not echoed.
SELECT error_of(format(call, :'secret'))
FROM unnest(ARRAY['SELECT fhe_use_keyset(%L)', $$SELECT synth_enc('{1}', %L)$$,
                  $$SELECT fhe_keygen('other', %L)$$, 'SELECT %L::ciphertext']) AS call;

-- No table holds a secret, as text or as bytes.
SELECT count(*) FROM fhe_keyset_parts, substr(:'other_secret', 60, 32) AS digits
WHERE position(digits::bytea IN bytes) > 0 OR position(decode(digits, 'hex') IN bytes) > 0
   OR position(decode(substr(digits, 2, 30), 'hex') IN bytes) > 0;

-- Given the key file, the server takes custody.
SELECT fhe_adopt_keyset('client', :'id') = :'id';
SELECT custody FROM fhe_keysets WHERE name = 'client';
SELECT bool_and(holds(c, v)) FROM sent;
