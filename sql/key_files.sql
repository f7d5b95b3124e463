-- A key file that is missing, damaged or open to others is refused by name.
\i sql/include/setup.sql

CREATE TABLE stored AS SELECT synth_enc('{1,2}') AS c;
SELECT id || '.key' AS file FROM fhe_keysets \gset
SELECT fhe_keygen('other', 'compact') || '.key' AS other_file \gset
SELECT pg_read_file(key_file) = fhe_export_secret(name) || E'\n' FROM fhe_keysets;

-- Runs a command in the tests' key directory, on the server.
CREATE PROCEDURE shell(command text) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('COPY (SELECT WHERE false) TO PROGRAM %L', 'cd synthfhe_regress_keys && ' || command);
END $$;
CALL shell(format('test -n "$(find %s -perm 600)" && mkdir -p moved', :'file'));

-- Moving the directory makes the backend forget the secrets that it has read.
SET synthfhe.key_directory = 'synthfhe_regress_keys/moved';
SELECT error_of('SELECT fhe_decrypt(c) FROM stored');
SELECT error_of($$SELECT synth_enc('{1}')$$);
SELECT error_of($$SELECT fhe_export_secret('default')$$);
CREATE TABLE without_secret AS SELECT sum(c * c) + synth_enc('{1,1}', mask => 'public') AS c FROM stored;

CALL shell(format('cp %1$s moved && chmod 640 moved/%1$s', :'file'));
SELECT error_of('SELECT fhe_decrypt(c) FROM stored');
CALL shell(format('chmod 600 moved/%1$s && cut -c 1-60 %1$s > moved/%1$s', :'file'));
SELECT error_of('SELECT fhe_decrypt(c) FROM stored');
CALL shell(format('cp %s moved/%s', :'other_file', :'file'));
SELECT error_of('SELECT fhe_decrypt(c) FROM stored');
CALL shell(format('rm moved/%1$s && mkdir moved/%1$s', :'file'));
SELECT error_of('SELECT fhe_decrypt(c) FROM stored');
CALL shell(format('rmdir moved/%1$s && cp -p %1$s moved', :'file'));
SELECT fhe_decrypt(c) FROM without_secret;

-- As an editor on Windows saves it
CALL shell(format($$printf '\357\273\277%%s\r\n' "$(cat moved/%1$s)" > %1$s$$, :'file'));
SET synthfhe.key_directory = 'synthfhe_regress_keys';
SELECT fhe_decrypt(c), length(pg_read_binary_file('synthfhe_regress_keys/' || :'file'))
                       - length(fhe_export_secret('default'))
FROM stored;

-- A directory that cannot be made fails key generation, and leaves no keyset.
SET synthfhe.key_directory = 'synthfhe_regress_keys/no/such';
SELECT error_of($$SELECT fhe_keygen('failed', 'compact')$$);
SELECT name FROM fhe_keysets ORDER BY name;
SET synthfhe.key_directory = '';
