\echo Use "CREATE EXTENSION synthfhe" to load this file. \quit

-- Costs are in units of cpu_operator_cost, at about 10 ns each, for short seeded rows.

---- The type

CREATE TYPE ciphertext;

CREATE FUNCTION ciphertext_in(cstring, oid, integer) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_ciphertext_in'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION ciphertext_out(ciphertext) RETURNS cstring
    AS 'MODULE_PATHNAME', 'synthfhe_ciphertext_out'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION ciphertext_recv(internal, oid, integer) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_ciphertext_recv'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION ciphertext_send(ciphertext) RETURNS bytea
    AS 'MODULE_PATHNAME', 'synthfhe_ciphertext_send'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION ciphertext_typmod_in(cstring[]) RETURNS integer
    AS 'MODULE_PATHNAME', 'synthfhe_ciphertext_typmod_in'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

CREATE FUNCTION ciphertext_typmod_out(integer) RETURNS cstring
    AS 'MODULE_PATHNAME', 'synthfhe_ciphertext_typmod_out'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

-- Ciphertexts do not compress, so the storage is external.
CREATE TYPE ciphertext (
    INPUT = ciphertext_in,
    OUTPUT = ciphertext_out,
    RECEIVE = ciphertext_recv,
    SEND = ciphertext_send,
    TYPMOD_IN = ciphertext_typmod_in,
    TYPMOD_OUT = ciphertext_typmod_out,
    INTERNALLENGTH = VARIABLE,
    STORAGE = external
);
COMMENT ON TYPE ciphertext IS 'an encrypted vector of integers or decimals';

CREATE FUNCTION ciphertext(ciphertext, integer, boolean) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_ciphertext_cast'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 5;

CREATE CAST (ciphertext AS ciphertext)
    WITH FUNCTION ciphertext(ciphertext, integer, boolean) AS IMPLICIT;

CREATE FUNCTION fhe_info(
    c ciphertext,
    OUT keyset text, OUT length integer, OUT scale integer, OUT max_abs numeric,
    OUT noise_budget double precision, OUT level integer, OUT carrier text, OUT secure boolean
) RETURNS record
    AS 'MODULE_PATHNAME', 'synthfhe_info'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25;

CREATE FUNCTION fhe_kernels() RETURNS text
    AS 'MODULE_PATHNAME', 'synthfhe_kernels'
    LANGUAGE c STABLE PARALLEL SAFE;

---- Encryption and decryption

CREATE FUNCTION synth_enc(
    v integer[], basis text DEFAULT 'unit', mask text DEFAULT 'auto',
    max_abs bigint DEFAULT 2147483648
) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_encrypt'
    LANGUAGE c VOLATILE STRICT PARALLEL SAFE COST 50;

CREATE FUNCTION synth_enc_numeric(v numeric[], scale integer, max_abs numeric) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_encrypt_numeric'
    LANGUAGE c VOLATILE STRICT PARALLEL SAFE COST 200;

CREATE FUNCTION fhe_rerandomize(c ciphertext) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_rerandomize'
    LANGUAGE c VOLATILE STRICT PARALLEL SAFE COST 10000;

-- Masks belong to the process that made them, so this must not run in a worker.
CREATE FUNCTION fhe_precompute_masks(length integer, count integer) RETURNS bigint
    AS 'MODULE_PATHNAME', 'synthfhe_precompute_masks'
    LANGUAGE c VOLATILE STRICT PARALLEL RESTRICTED;

CREATE FUNCTION fhe_decrypt(c ciphertext) RETURNS bigint[]
    AS 'MODULE_PATHNAME', 'synthfhe_decrypt'
    LANGUAGE c STABLE STRICT PARALLEL SAFE COST 200;

CREATE FUNCTION fhe_decrypt_numeric(c ciphertext) RETURNS numeric[]
    AS 'MODULE_PATHNAME', 'synthfhe_decrypt_numeric'
    LANGUAGE c STABLE STRICT PARALLEL SAFE COST 200;

CREATE FUNCTION fhe_decrypt(c ciphertext, secret text) RETURNS bigint[]
    AS 'MODULE_PATHNAME', 'synthfhe_decrypt_with_secret'
    LANGUAGE c STABLE STRICT PARALLEL SAFE COST 200;

CREATE FUNCTION fhe_decrypt_numeric(c ciphertext, secret text) RETURNS numeric[]
    AS 'MODULE_PATHNAME', 'synthfhe_decrypt_numeric_with_secret'
    LANGUAGE c STABLE STRICT PARALLEL SAFE COST 200;

---- Evaluation

CREATE FUNCTION fhe_add(a ciphertext, b ciphertext) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_add'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 30;

CREATE FUNCTION fhe_sub(a ciphertext, b ciphertext) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_sub'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 30;

CREATE FUNCTION fhe_neg(a ciphertext) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_neg'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 20;

CREATE FUNCTION fhe_scale(c ciphertext, factor bigint) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_scale'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 30;

CREATE FUNCTION fhe_add_plain(c ciphertext, v bigint[]) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_add_plain'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 50;

CREATE FUNCTION fhe_rotate(c ciphertext, steps integer) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_rotate'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10;

CREATE FUNCTION fhe_total(c ciphertext) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_total'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 30;

CREATE FUNCTION fhe_mul_plain(c ciphertext, v bigint[]) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_mul_plain'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;

CREATE FUNCTION fhe_mod_switch(c ciphertext) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_mod_switch'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 10000;

CREATE FUNCTION fhe_align(c ciphertext) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_align'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 25000;

CREATE FUNCTION fhe_mul(a ciphertext, b ciphertext) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_mul'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100000;

CREATE FUNCTION fhe_dot(a ciphertext, b ciphertext) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_dot'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100000;

-- For the operators with the public operand on the left.
CREATE FUNCTION fhe_scale_commuted(factor bigint, c ciphertext) RETURNS ciphertext
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN fhe_scale(c, factor);

CREATE FUNCTION fhe_add_plain_commuted(v bigint[], c ciphertext) RETURNS ciphertext
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN fhe_add_plain(c, v);

CREATE FUNCTION fhe_mul_plain_commuted(v bigint[], c ciphertext) RETURNS ciphertext
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN fhe_mul_plain(c, v);

CREATE OPERATOR + (FUNCTION = fhe_add, LEFTARG = ciphertext, RIGHTARG = ciphertext);
CREATE OPERATOR - (FUNCTION = fhe_sub, LEFTARG = ciphertext, RIGHTARG = ciphertext);
CREATE OPERATOR - (FUNCTION = fhe_neg, RIGHTARG = ciphertext);
CREATE OPERATOR * (FUNCTION = fhe_mul, LEFTARG = ciphertext, RIGHTARG = ciphertext);
CREATE OPERATOR * (FUNCTION = fhe_scale, LEFTARG = ciphertext, RIGHTARG = bigint);
CREATE OPERATOR * (FUNCTION = fhe_scale_commuted, LEFTARG = bigint, RIGHTARG = ciphertext);
CREATE OPERATOR + (FUNCTION = fhe_add_plain, LEFTARG = ciphertext, RIGHTARG = bigint[]);
CREATE OPERATOR + (FUNCTION = fhe_add_plain_commuted, LEFTARG = bigint[], RIGHTARG = ciphertext);
CREATE OPERATOR * (FUNCTION = fhe_mul_plain, LEFTARG = ciphertext, RIGHTARG = bigint[]);
CREATE OPERATOR * (FUNCTION = fhe_mul_plain_commuted, LEFTARG = bigint[], RIGHTARG = ciphertext);

---- The aggregate

CREATE FUNCTION fhe_sum_add(internal, ciphertext) RETURNS internal
    AS 'MODULE_PATHNAME', 'synthfhe_sum_add'
    LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10;

CREATE FUNCTION fhe_sum_remove(internal, ciphertext) RETURNS internal
    AS 'MODULE_PATHNAME', 'synthfhe_sum_remove'
    LANGUAGE c IMMUTABLE PARALLEL SAFE COST 10;

CREATE FUNCTION fhe_sum_result(internal) RETURNS ciphertext
    AS 'MODULE_PATHNAME', 'synthfhe_sum_result'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;

CREATE FUNCTION fhe_sum_combine(internal, internal) RETURNS internal
    AS 'MODULE_PATHNAME', 'synthfhe_sum_add'
    LANGUAGE c IMMUTABLE PARALLEL SAFE COST 100;

CREATE FUNCTION fhe_sum_serialize(internal) RETURNS bytea
    AS 'MODULE_PATHNAME', 'synthfhe_sum_result'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;

CREATE FUNCTION fhe_sum_deserialize(bytea, internal) RETURNS internal
    AS 'MODULE_PATHNAME', 'synthfhe_sum_deserialize'
    LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;

-- SSPACE is the engine's FHE_SUM_TYPICAL_MEMORY.
CREATE AGGREGATE fhe_sum(ciphertext) (
    SFUNC = fhe_sum_add, STYPE = internal, SSPACE = 400000, FINALFUNC = fhe_sum_result,
    COMBINEFUNC = fhe_sum_combine,
    SERIALFUNC = fhe_sum_serialize, DESERIALFUNC = fhe_sum_deserialize,
    MSFUNC = fhe_sum_add, MINVFUNC = fhe_sum_remove,
    MSTYPE = internal, MSSPACE = 400000, MFINALFUNC = fhe_sum_result,
    PARALLEL = SAFE
);

-- The same under the name by which Citus knows how to distribute it.
CREATE AGGREGATE sum(ciphertext) (
    SFUNC = fhe_sum_add, STYPE = internal, SSPACE = 400000, FINALFUNC = fhe_sum_result,
    COMBINEFUNC = fhe_sum_combine,
    SERIALFUNC = fhe_sum_serialize, DESERIALFUNC = fhe_sum_deserialize,
    MSFUNC = fhe_sum_add, MINVFUNC = fhe_sum_remove,
    MSTYPE = internal, MSSPACE = 400000, MFINALFUNC = fhe_sum_result,
    PARALLEL = SAFE
);

---- Tables
--
-- A restore runs this script, which makes a keyset, and then copies in the dump's rows: in any
-- order, perhaps at once, perhaps with triggers disabled. So no key spans two tables, nothing that
-- the script inserts can collide with a dumped row, and conflicts are settled when rows are read.
-- src/catalog.h numbers the columns.

-- Tells this installation's rows from restored ones. It is not dumped.
CREATE TABLE fhe_installation (
    origin uuid PRIMARY KEY
);
INSERT INTO fhe_installation VALUES (pg_catalog.gen_random_uuid());

CREATE FUNCTION fhe_origin() RETURNS uuid
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN (SELECT origin FROM fhe_installation LIMIT 1);

-- An id is a hash of its keyset, so rows that repeat one agree, and are allowed.
CREATE TABLE fhe_keyset_entries (
    id text COLLATE "C" NOT NULL,
    preset text COLLATE "C" NOT NULL,
    parts integer NOT NULL,
    server_held boolean NOT NULL
);

-- Part 0 is the public key; the others are the evaluation keys.
CREATE TABLE fhe_keyset_parts (
    keyset text COLLATE "C" NOT NULL,
    part integer NOT NULL,
    bytes bytea NOT NULL
);
ALTER TABLE fhe_keyset_parts ALTER bytes SET STORAGE external;

-- Each row is a keyset's claim on a name. The empty name stands for the database's default.
CREATE TABLE fhe_keyset_names (
    name text COLLATE "C" NOT NULL,
    keyset text COLLATE "C" NOT NULL,
    origin uuid NOT NULL DEFAULT fhe_origin(),
    claimed timestamptz NOT NULL DEFAULT pg_catalog.clock_timestamp()
);

-- A restored claim outranks a local one. The keyset that loses its name stays, under its id.
CREATE FUNCTION fhe_claim_in_force(claim fhe_keyset_names) RETURNS boolean
    LANGUAGE sql STABLE STRICT PARALLEL SAFE
    RETURN claim.keyset = (
        SELECT rival.keyset
        FROM fhe_keyset_names AS rival
        WHERE rival.name = claim.name
        ORDER BY rival.origin IN (SELECT origin FROM fhe_installation),
                 rival.claimed DESC, rival.keyset DESC
        LIMIT 1);

-- Only claims in force are dumped, so the next restore has no old conflict to settle. The filter
-- is kept as text; as a cast it names no schema, and so survives ALTER SCHEMA ... RENAME.
CREATE CAST (fhe_keyset_names AS boolean) WITH FUNCTION fhe_claim_in_force(fhe_keyset_names);

-- Without a key, a published table needs this to allow deletes.
ALTER TABLE fhe_keyset_entries REPLICA IDENTITY FULL;
ALTER TABLE fhe_keyset_parts REPLICA IDENTITY FULL;
ALTER TABLE fhe_keyset_names REPLICA IDENTITY FULL;

-- The unit basis has a set of rows for each width, and is made anew by each installation.
CREATE TABLE fhe_basis (
    name text COLLATE "C" NOT NULL,
    kind text COLLATE "C" NOT NULL,
    length integer NOT NULL,
    position integer NOT NULL,
    keyset text COLLATE "C",
    element ciphertext NOT NULL,
    id uuid PRIMARY KEY DEFAULT pg_catalog.gen_random_uuid()
);
CREATE UNIQUE INDEX fhe_basis_position ON fhe_basis (name, kind, position) WHERE name <> 'unit';

SELECT pg_catalog.pg_extension_config_dump('fhe_keyset_entries', '');
SELECT pg_catalog.pg_extension_config_dump('fhe_keyset_parts', '');
SELECT pg_catalog.pg_extension_config_dump('fhe_keyset_names', 'WHERE fhe_keyset_names::boolean');
SELECT pg_catalog.pg_extension_config_dump('fhe_basis', 'WHERE name <> ''unit''');

-- These tell each backend's caches of a change. Logical replication fires only row triggers.
CREATE FUNCTION fhe_invalidate() RETURNS trigger
    AS 'MODULE_PATHNAME', 'synthfhe_invalidate'
    LANGUAGE c VOLATILE;

CREATE TRIGGER invalidate AFTER INSERT OR UPDATE OR DELETE ON fhe_keyset_entries
    FOR EACH ROW EXECUTE FUNCTION fhe_invalidate();
ALTER TABLE fhe_keyset_entries ENABLE ALWAYS TRIGGER invalidate;

CREATE TRIGGER invalidate AFTER INSERT OR UPDATE OR DELETE ON fhe_keyset_parts
    FOR EACH ROW EXECUTE FUNCTION fhe_invalidate();
ALTER TABLE fhe_keyset_parts ENABLE ALWAYS TRIGGER invalidate;

CREATE TRIGGER invalidate AFTER INSERT OR UPDATE OR DELETE ON fhe_keyset_names
    FOR EACH ROW EXECUTE FUNCTION fhe_invalidate();
ALTER TABLE fhe_keyset_names ENABLE ALWAYS TRIGGER invalidate;

CREATE TRIGGER invalidate AFTER INSERT OR UPDATE OR DELETE ON fhe_basis
    FOR EACH ROW EXECUTE FUNCTION fhe_invalidate();
ALTER TABLE fhe_basis ENABLE ALWAYS TRIGGER invalidate;

CREATE FUNCTION fhe_key_file(id text) RETURNS text
    AS 'MODULE_PATHNAME', 'synthfhe_key_file'
    LANGUAGE c STABLE STRICT PARALLEL SAFE;

CREATE VIEW fhe_keysets AS
SELECT coalesce(min(claim.name) FILTER (WHERE claim.name <> ''), entry.id) AS name,
       entry.id,
       entry.preset,
       CASE WHEN bool_or(entry.server_held) THEN 'server' ELSE 'client' END AS custody,
       coalesce(bool_or(claim.name = ''), false) AS is_default,
       CASE WHEN bool_or(entry.server_held) THEN fhe_key_file(entry.id) END AS key_file
FROM fhe_keyset_entries AS entry
LEFT JOIN fhe_keyset_names AS claim ON claim.keyset = entry.id AND fhe_claim_in_force(claim)
GROUP BY entry.id, entry.preset;

---- Management
--
-- The functions that write run as the tables' owner, so EXECUTE is all that a role needs.

CREATE FUNCTION fhe_keygen(name text, preset text DEFAULT 'standard') RETURNS text
    AS 'MODULE_PATHNAME', 'synthfhe_keygen'
    LANGUAGE c VOLATILE STRICT SECURITY DEFINER SET search_path = pg_catalog, pg_temp;

CREATE FUNCTION fhe_import_keyset(name text, keyset bytea) RETURNS text
    AS 'MODULE_PATHNAME', 'synthfhe_import_keyset'
    LANGUAGE c VOLATILE STRICT SECURITY DEFINER SET search_path = pg_catalog, pg_temp;

CREATE FUNCTION fhe_adopt_keyset(name text, id text) RETURNS text
    AS 'MODULE_PATHNAME', 'synthfhe_adopt_keyset'
    LANGUAGE c VOLATILE STRICT SECURITY DEFINER SET search_path = pg_catalog, pg_temp;

CREATE FUNCTION fhe_use_keyset(name text) RETURNS void
    AS 'MODULE_PATHNAME', 'synthfhe_use_keyset'
    LANGUAGE c VOLATILE STRICT SECURITY DEFINER SET search_path = pg_catalog, pg_temp;

CREATE FUNCTION fhe_drop_keyset(name text) RETURNS void
    AS 'MODULE_PATHNAME', 'synthfhe_drop_keyset'
    LANGUAGE c VOLATILE STRICT SECURITY DEFINER SET search_path = pg_catalog, pg_temp;

CREATE FUNCTION fhe_export_keyset(name text) RETURNS bytea
    AS 'MODULE_PATHNAME', 'synthfhe_export_keyset'
    LANGUAGE c STABLE STRICT PARALLEL SAFE;

CREATE FUNCTION fhe_export_secret(name text) RETURNS text
    AS 'MODULE_PATHNAME', 'synthfhe_export_secret'
    LANGUAGE c STABLE STRICT PARALLEL RESTRICTED;

CREATE FUNCTION fhe_precompute_basis(name text, length integer) RETURNS void
    AS 'MODULE_PATHNAME', 'synthfhe_precompute_basis'
    LANGUAGE c VOLATILE STRICT SECURITY DEFINER SET search_path = pg_catalog, pg_temp;

CREATE FUNCTION fhe_create_basis(name text, elements ciphertext[]) RETURNS void
    AS 'MODULE_PATHNAME', 'synthfhe_create_basis'
    LANGUAGE c VOLATILE STRICT SECURITY DEFINER SET search_path = pg_catalog, pg_temp;

CREATE FUNCTION fhe_drop_basis(name text) RETURNS void
    AS 'MODULE_PATHNAME', 'synthfhe_drop_basis'
    LANGUAGE c VOLATILE STRICT SECURITY DEFINER SET search_path = pg_catalog, pg_temp;

---- Privileges

REVOKE ALL ON FUNCTION
    fhe_decrypt(ciphertext), fhe_decrypt_numeric(ciphertext),
    fhe_keygen, fhe_import_keyset, fhe_adopt_keyset, fhe_use_keyset, fhe_drop_keyset,
    fhe_export_keyset, fhe_export_secret,
    fhe_precompute_basis, fhe_create_basis, fhe_drop_basis, fhe_invalidate
FROM PUBLIC;

-- The tables hold nothing secret, and any role that runs pg_dump has to read them.
GRANT SELECT ON
    fhe_installation, fhe_keyset_entries, fhe_keyset_parts, fhe_keyset_names, fhe_basis,
    fhe_keysets
TO PUBLIC;

---- The unit basis and the first keyset

CREATE FUNCTION fhe_bootstrap_basis() RETURNS void
    AS 'MODULE_PATHNAME', 'synthfhe_bootstrap_basis'
    LANGUAGE c VOLATILE;

CREATE FUNCTION fhe_bootstrap_keyset() RETURNS void
    AS 'MODULE_PATHNAME', 'synthfhe_bootstrap_keyset'
    LANGUAGE c VOLATILE;

SELECT fhe_bootstrap_basis();
SELECT fhe_bootstrap_keyset();
DROP FUNCTION fhe_bootstrap_basis(), fhe_bootstrap_keyset();
