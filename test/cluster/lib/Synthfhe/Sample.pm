# A database that uses every kind of stored state, and the test that a copy of it is whole.
package Synthfhe::Sample;

use strict;
use warnings;

use Exporter       qw(import);
use Synthfhe::Test qw(sql);
use Test::More;

our @EXPORT_OK = qw(create_sample sample_state sample_is_whole);

# Each row of `sample` holds a ciphertext beside the values that it stands for.
my $CREATE = <<'SQL';
CREATE TABLE sample (kind text PRIMARY KEY, plain numeric[], c ciphertext(3));
INSERT INTO sample VALUES ('first keyset', '{7,8,9}', synth_enc('{7,8,9}'));

SELECT fhe_keygen('second');
SELECT fhe_keygen('small', 'compact');
SELECT fhe_use_keyset('second');
SELECT fhe_precompute_basis('paper', 3);
SELECT fhe_create_basis('weights', ARRAY[synth_enc('{1,0,2}'), synth_enc('{0,3,0}')]);

INSERT INTO sample VALUES
    ('seeded',  '{1,-2,3}',     synth_enc('{1,-2,3}')),
    ('dense',   '{4,5,-6}',     synth_enc('{4,5,-6}', mask => 'public')),
    ('shifted', '{2,3,1}',      fhe_rotate(synth_enc('{1,2,3}'), 1)),
    ('decimal', '{1.5,-2.5,0}', synth_enc_numeric('{1.5,-2.5,0}', 1, 10)),
    ('product', '{4,10,18}',    synth_enc('{1,2,3}', max_abs => 9) * synth_enc('{4,5,6}')),
    ('null',    NULL,           NULL);
CREATE VIEW sample_total AS SELECT sum(c) FROM sample WHERE kind IN ('seeded', 'dense');

SET synthfhe.keyset = 'small';
INSERT INTO sample VALUES ('compact', '{3,2,1}', synth_enc('{3,2,1}'));
SQL

sub create_sample {
    my ($node, $database) = @_;
    sql($node, $CREATE, $database);
    return sample_state($node, $database);
}

# What a copy must reproduce byte for byte.
sub sample_state {
    my ($node, $database) = @_;
    return sql($node, <<~'SQL', $database);
        SELECT kind, md5(c::text) FROM sample ORDER BY kind;
        SELECT name, md5(fhe_export_keyset(name)) FROM unnest('{second,small}'::text[]) AS name;
        SELECT name, md5(string_agg(element::text, '' ORDER BY kind, length, position))
        FROM fhe_basis GROUP BY name ORDER BY name;
        SELECT (fhe_info(synth_enc('{1}', mask => 'public'))).keyset;
        SQL
}

# Tests that the database holds the sample whose state was $state, and can go on from it.
sub sample_is_whole {
    my ($node, $database, $state, $name) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    is(sample_state($node, $database),  $state, "$name: same rows, keysets, bases and default");
    is(sql($node, <<~'SQL', $database), <<~'END' =~ s/\n\z//r, "$name: old and new rows compute");
        SELECT count(*) FROM sample WHERE fhe_decrypt_numeric(c) = plain;
        SELECT fhe_decrypt(sum + synth_enc('{10,20,30}')) FROM sample_total;
        SELECT fhe_decrypt(fhe_align(c)) FROM sample WHERE kind = 'shifted';
        SELECT fhe_decrypt(synth_enc('{4,5,6}', 'paper')),
               fhe_decrypt(synth_enc('{2,5}', 'weights', max_abs => 9));
        SQL
        7
        {15,23,27}
        {2,3,1}
        {4,5,6}|{2,15,4}
        END
    return;
}

1;
