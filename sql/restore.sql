-- The rows that pg_dump takes come into force in a new installation.
\i sql/include/setup.sql

-- Does as pg_dump does with the tables that the extension marks.
CREATE PROCEDURE dump() LANGUAGE plpgsql AS $$
DECLARE
    marked record;
BEGIN
    TRUNCATE dumped;
    FOR marked IN SELECT unnest(extconfig)::regclass AS name, unnest(extcondition) AS condition
                  FROM pg_extension WHERE extname = 'synthfhe' LOOP
        EXECUTE format('INSERT INTO dumped SELECT %1$L, %1$s::text FROM %1$s %2$s',
                       marked.name, marked.condition);
    END LOOP;
END $$;

CREATE PROCEDURE restore() LANGUAGE plpgsql AS $$
DECLARE
    name text;
BEGIN
    FOR name IN SELECT DISTINCT source FROM dumped ORDER BY source DESC LOOP
        EXECUTE format('INSERT INTO %1$s SELECT r.* FROM dumped, CAST(line AS %1$s) AS r
                        WHERE source = %1$L', name);
    END LOOP;
END $$;

SET client_min_messages = error;
CREATE TABLE dumped (source text, line text);
ALTER TABLE dumped ALTER line SET STORAGE external;
SELECT fhe_precompute_basis('paper', 2), fhe_keygen('second', 'compact') IS NOT NULL;
CREATE TABLE kept AS SELECT synth_enc('{1,2}')::text AS c, id, name FROM fhe_keysets;
PREPARE old_and_new AS
SELECT DISTINCT fhe_decrypt(c::ciphertext + synth_enc('{10,20}') + synth_enc('{100,200}', 'paper'))
FROM kept;
PREPARE names AS
SELECT name, is_default FROM fhe_keysets JOIN kept USING (id, name) ORDER BY name;

-- The new installation's own keyset is in this backend's cache when the rows come.
CALL dump();
DROP EXTENSION synthfhe CASCADE;
CREATE EXTENSION synthfhe;
CREATE TABLE early AS SELECT synth_enc('{7}')::text AS c;
SET session_replication_role = replica;
CALL restore();
RESET session_replication_role;
EXECUTE old_and_new;
EXECUTE names;

-- It has lost its name, and nothing else.
SELECT name = id, is_default, fhe_decrypt(c::ciphertext)
FROM early JOIN fhe_keysets ON id = (fhe_info(c::ciphertext)).keyset;

-- A second restore, with the triggers disabled
CALL dump();
DROP EXTENSION synthfhe CASCADE;
CREATE EXTENSION synthfhe;
SELECT synth_enc('{7}') IS NOT NULL;
ALTER TABLE fhe_keyset_names DISABLE TRIGGER ALL;
CALL restore();
ALTER TABLE fhe_keyset_names ENABLE TRIGGER ALL;
EXECUTE old_and_new;
EXECUTE names;

-- Later choices prevail over restored ones, and a dropped keyset's name does not pass to a rival.
SELECT fhe_use_keyset('second'), fhe_drop_basis('paper'), fhe_drop_keyset('default');
SELECT name, is_default FROM fhe_keysets WHERE name <> id;
SELECT fhe_drop_keyset(id) FROM fhe_keysets WHERE name = id;
SELECT count(*) FROM fhe_keysets;
