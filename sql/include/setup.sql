\set ECHO none
-- Starts a test on a new installation, with plain arithmetic to compare against.
\set VERBOSITY terse
\pset format unaligned
\pset tuples_only on
SET client_min_messages = error;
SET jit = off;

DROP EXTENSION IF EXISTS synthfhe CASCADE;
DROP SCHEMA IF EXISTS regress CASCADE;
CREATE SCHEMA regress;
GRANT USAGE ON SCHEMA regress TO PUBLIC;

-- Nothing deletes a key file, so those of the tests are kept apart from the server's real ones.
SET synthfhe.key_directory = 'synthfhe_regress_keys';
SET search_path = regress;
CREATE EXTENSION synthfhe;

-- A statement's SQLSTATE and message, with random ids and the server's paths taken out.
CREATE FUNCTION error_of(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    hint text;
BEGIN
    EXECUTE statement;
    RETURN 'no error';
EXCEPTION WHEN OTHERS THEN
    GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
    RETURN SQLSTATE || ': '
        || regexp_replace(regexp_replace(SQLERRM, '"/.*/(synthfhe_regress)', '"\1'),
                          '[0-9a-f]{32}', 'ID', 'g')
        || CASE hint WHEN '' THEN ' (no hint)' ELSE '' END;
END $$;

-- A vector of elements from -bound to bound, the same on every server.
CREATE FUNCTION vector(seed int, length int, bound int DEFAULT 2147483647) RETURNS int[]
    LANGUAGE sql IMMUTABLE PARALLEL SAFE
    RETURN (SELECT array_agg((('x' || md5(seed || ',' || i))::bit(60)::bigint
                              % (2 * bound::bigint + 1) - bound)::int ORDER BY i)
            FROM generate_series(1, length) AS i);

CREATE FUNCTION plain_add(a numeric[], b numeric[]) RETURNS numeric[]
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN (SELECT array_agg(x + y ORDER BY i) FROM unnest(a, b) WITH ORDINALITY AS e(x, y, i));

CREATE FUNCTION plain_mul(a numeric[], b numeric[]) RETURNS numeric[]
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN (SELECT array_agg(x * y ORDER BY i) FROM unnest(a, b) WITH ORDINALITY AS e(x, y, i));

CREATE FUNCTION plain_scale(a numeric[], factor numeric) RETURNS numeric[]
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN plain_mul(a, array_fill(factor, ARRAY[cardinality(a)]));

CREATE FUNCTION plain_total(a numeric[]) RETURNS numeric[]
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN (SELECT ARRAY[sum(x)] FROM unnest(a) AS x);

CREATE FUNCTION plain_rotate(a numeric[], steps int) RETURNS numeric[]
    LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE
    RETURN (SELECT a[k + 1:] || a[:k]
            FROM cardinality(a) AS n, mod(mod(steps, n) + n, n) AS k);

CREATE AGGREGATE plain_sum(numeric[]) (SFUNC = plain_add, STYPE = numeric[]);

-- Never NULL, so that bool_and() cannot pass over a missing result.
CREATE FUNCTION holds(c ciphertext, expected numeric[]) RETURNS boolean
    LANGUAGE sql STABLE PARALLEL SAFE
    RETURN fhe_decrypt_numeric(c) IS NOT DISTINCT FROM expected;

CREATE FUNCTION keyset_of(c ciphertext) RETURNS text LANGUAGE sql STABLE
    RETURN (SELECT name FROM fhe_keysets WHERE id = (fhe_info(c)).keyset);

CREATE FUNCTION plan_has(query text, node text) RETURNS boolean LANGUAGE plpgsql AS $$
DECLARE
    plan text;
BEGIN
    EXECUTE 'EXPLAIN (FORMAT yaml) ' || query INTO plan;
    RETURN plan ~ node;
END $$;

SET client_min_messages = warning;
\set ECHO all
