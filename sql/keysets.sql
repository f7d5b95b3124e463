-- Server-held keysets.
\i sql/include/setup.sql

CREATE VIEW listing AS SELECT name, preset, custody, is_default FROM fhe_keysets ORDER BY name;
TABLE listing;
CREATE TABLE old AS SELECT synth_enc('{1,2}', max_abs => 9) AS c;

SELECT fhe_keygen('second') AS id \gset
SELECT name, key_file LIKE '%/synthfhe_regress_keys/' || id || '.key' FROM fhe_keysets WHERE id = :'id';
SELECT keyset_of(synth_enc('{1}'));

-- The database's default, and the connection's
BEGIN;
SELECT fhe_use_keyset('second');
SELECT keyset_of(synth_enc('{1}'));
ROLLBACK;
SELECT keyset_of(synth_enc('{1}'));
SELECT fhe_use_keyset(:'id');
TABLE listing;
CREATE TABLE new AS SELECT synth_enc('{3,4}') AS c;
BEGIN;
SET LOCAL synthfhe.keyset = 'default';
SELECT keyset_of(synth_enc('{1}')), keyset_of(synth_enc_numeric('{1}', 0, 1));
COMMIT;
SELECT keyset_of(synth_enc('{1}'));
SET synthfhe.keyset = 'missing';
SELECT error_of($$SELECT synth_enc('{1}')$$);
RESET synthfhe.keyset;

-- Each ciphertext finds its own keyset, and two keysets do not mix.
SELECT keyset_of(c), fhe_decrypt(c * c) FROM (TABLE old UNION ALL TABLE new) AS rows;
SELECT DISTINCT error_of(format('SELECT %s FROM old, new', call))
FROM unnest(ARRAY['old.c + new.c', 'old.c - new.c', 'old.c * new.c', 'fhe_dot(old.c, new.c)']) AS call;
SELECT error_of('SELECT sum(c) FROM (TABLE old UNION ALL TABLE new) AS rows');

-- A keyset in use cannot be dropped.
SELECT error_of($$SELECT fhe_drop_keyset('second')$$);
SELECT fhe_create_basis('weights', ARRAY[c]) FROM old;
SELECT error_of($$SELECT fhe_drop_keyset('default')$$);
SELECT fhe_drop_basis('weights');

-- A dropped keyset leaves its key file, from which it comes back byte for byte.
SELECT id, md5(fhe_export_keyset(name)) AS digest, fhe_export_secret(name) AS secret
FROM fhe_keysets WHERE name = 'default' \gset
SELECT fhe_drop_keyset('default');
TABLE listing;
SELECT count(*) FROM fhe_keyset_parts WHERE keyset = :'id';
SELECT error_of('SELECT fhe_decrypt(c) FROM old');
SELECT error_of('SELECT c * c FROM old');
SELECT fhe_decrypt(sum(c + c), :'secret') FROM old;
SELECT fhe_adopt_keyset('back', :'id') = :'id';
SELECT md5(fhe_export_keyset('back')) = :'digest', fhe_decrypt(c * c) FROM old;
SELECT error_of(format($$SELECT fhe_adopt_keyset('again', %L)$$, :'id'));

-- Damage to a stored keyset is an error, and adopting it again repairs it.
UPDATE fhe_keyset_parts SET bytes = set_byte(bytes, 1000, get_byte(bytes, 1000) # 1)
WHERE keyset = :'id' AND part = 1;
SELECT error_of('SELECT c * c FROM old');
SELECT error_of($$SELECT fhe_export_keyset('back')$$);
DELETE FROM fhe_keyset_parts WHERE keyset = :'id' AND part = 1;
SELECT error_of('SELECT c * c FROM old');
SELECT fhe_adopt_keyset('back', :'id') = :'id';
SELECT fhe_decrypt(c * c) FROM old;

-- Key generation is undone with its transaction.
BEGIN;
SELECT fhe_use_keyset(fhe_keygen('undone', 'compact'));
SELECT keyset_of(synth_enc('{1}'));
ROLLBACK;
SELECT keyset_of(synth_enc('{1}'));
TABLE listing;

-- A name is only ever text.
SELECT fhe_use_keyset(fhe_keygen($$../it's; "x" %s$$, 'compact'));
SELECT keyset_of(synth_enc('{1}'));

SELECT error_of($$SELECT fhe_keygen('second')$$);
SELECT error_of($$SELECT fhe_keygen('')$$);
SELECT error_of($$SELECT fhe_keygen(repeat('x', 64))$$);
SELECT error_of($$SELECT fhe_keygen(repeat('a', 32))$$);
SELECT DISTINCT error_of(format($$SELECT %s('missing')$$, call))
FROM unnest('{fhe_use_keyset,fhe_drop_keyset,fhe_export_keyset,fhe_export_secret}'::text[]) AS call;
SELECT error_of($$SELECT fhe_adopt_keyset('other', '../postgresql.conf')$$);
SELECT error_of($$SELECT fhe_adopt_keyset('other', repeat('0', 32))$$);
BEGIN READ ONLY;
SELECT error_of($$SELECT fhe_keygen('other')$$);
SELECT fhe_decrypt(synth_enc('{1}'));
COMMIT;
