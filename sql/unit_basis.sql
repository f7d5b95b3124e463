-- synth_enc() computes from the rows of fhe_basis, and notices when they change.
\i sql/include/setup.sql

SELECT length, count(*),
       bool_and(fhe_decrypt(element) = ARRAY(SELECT (i = position)::int::bigint
                                             FROM generate_series(1, length) AS i))
FROM fhe_basis WHERE name = 'unit' GROUP BY length ORDER BY length;

PREPARE swap(int) AS
UPDATE fhe_basis SET position = 3 - position WHERE name = 'unit' AND length = $1 AND position <= 2;
PREPARE show AS SELECT fhe_decrypt(synth_enc('{10,20,30}')), fhe_decrypt(synth_enc('{10,20}'));

EXECUTE show;
BEGIN;
EXECUTE swap(4);
EXECUTE show;
SELECT fhe_decrypt(synth_enc('{10,20,30,40}', mask => 'public'));
SELECT fhe_decrypt_numeric(synth_enc_numeric('{0.1,0.2,0.3}', 1, 1));
SAVEPOINT swapped;
EXECUTE swap(2);
EXECUTE show;
ROLLBACK TO swapped;
EXECUTE show;
ROLLBACK;
EXECUTE show;

-- As logical replication would change them
SET session_replication_role = replica;
EXECUTE swap(4);
EXECUTE show;
EXECUTE swap(4);
EXECUTE show;
RESET session_replication_role;

-- The widest stored basis, and past it the transform
BEGIN;
SELECT max(length) AS widest FROM fhe_basis \gset
EXECUTE swap(:widest);
SELECT holds(synth_enc(v), ARRAY[v[2], v[1]] || v[3:]) FROM vector(1, :widest) AS v;
TRUNCATE fhe_basis;
SELECT holds(synth_enc(v), v) FROM vector(1, :widest + 1) AS v;
SELECT error_of($$SELECT synth_enc('{1}')$$);
ROLLBACK;

-- Rows that would give no exact answer are refused.
CREATE FUNCTION error_after(change text) RETURNS text
    RETURN error_of(change || $$ WHERE length = 4 AND position = 2; SELECT synth_enc('{1,2,3}')$$);
SELECT error_after('DELETE FROM fhe_basis');
SELECT error_after('UPDATE fhe_basis SET position = 1');
SELECT error_after('UPDATE fhe_basis SET position = 5');
SELECT error_after('UPDATE fhe_basis SET element = fhe_rotate(element, 2)');
SELECT error_after('UPDATE fhe_basis SET element = element * 4294967296');
SELECT error_after($$UPDATE fhe_basis SET element = synth_enc('{0,1,0,0}')$$);
SELECT error_after('UPDATE fhe_basis SET element = fhe_total(element)');
EXECUTE show;

-- Its elements are public, and go with any keyset.
SELECT fhe_decrypt(element + synth_enc('{5,5}')), fhe_decrypt(element * synth_enc('{5,5}'))
FROM fhe_basis WHERE length = 2 ORDER BY position;

SELECT error_of($$SELECT fhe_drop_basis('unit')$$);
