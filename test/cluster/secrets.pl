# No secret, and no value that was encrypted, reaches a table, the WAL, a dump or the log.
use strict;
use warnings;

use File::Find   qw(find);
use List::Util   qw(any);
use MIME::Base64 qw(encode_base64);
use PostgreSQL::Test::Utils;
use Synthfhe::Sample qw(create_sample);
use Synthfhe::Test   qw(start_node sql sql_fails key_directory key_files overwrite_file);
use Test::More;

my $node = start_node(
    'main',
    allows_streaming => 'logical',
    settings         =>
      [ 'wal_keep_size = 1GB', 'log_min_messages = debug2', 'log_error_verbosity = verbose' ]);

# The statements are logged, so they compute the values that must not be. With its sign,
# the value cannot turn up by chance in a keyset's hex digits.
my $VALUE = '-41 * 47001773';
my $value = sql($node, "SELECT $VALUE");

create_sample($node);
sql($node, <<"SQL");
CREATE TABLE t AS SELECT synth_enc(ARRAY[$VALUE]) AS c FROM generate_series(1, 100);
INSERT INTO t VALUES (synth_enc(ARRAY[$VALUE], mask => 'public'));
SELECT fhe_precompute_masks(8, 1000);
SELECT fhe_decrypt(sum(c)), fhe_decrypt(sum(c), fhe_export_secret('second')) FROM t;
BEGIN; SELECT fhe_keygen('undone', 'compact'); ROLLBACK;
SELECT fhe_keygen('adopted', 'compact') AS id \\gset
SELECT fhe_drop_keyset('adopted');
SELECT fhe_adopt_keyset('adopted', :'id');
ANALYZE;
SQL

my $SECRET = q{fhe_export_secret('second')};
sql_fails($node, $_, qr/ERROR:/, "fails: $_")
  for "SELECT synth_enc(ARRAY[$VALUE], max_abs => 1)",
  "SELECT synth_enc(ARRAY[$VALUE, NULL])",
  "SELECT synth_enc_numeric(ARRAY[$VALUE + 0.5], 0, 1e10)",
  "SELECT synth_enc_numeric(ARRAY[$VALUE], 0, 1)",
  "SELECT fhe_decrypt(c, fhe_export_secret('small')) FROM t",
  "SELECT fhe_decrypt(c, $SECRET || 'x') FROM t",
  "SELECT ${SECRET}::ciphertext",
  "SELECT fhe_use_keyset($SECRET)",
  "SELECT fhe_keygen($SECRET)",
  "SELECT fhe_keygen('new', $SECRET)",
  "SELECT synth_enc('{1}', $SECRET)",
  "SELECT synth_enc('{1}', mask => $SECRET)",
  "SELECT fhe_adopt_keyset('new', $SECRET)",
  "SELECT fhe_import_keyset('new', convert_to($SECRET, 'UTF8'))";

my $key_file = sql($node, q{SELECT key_file FROM fhe_keysets WHERE name = 'second'});
my $text     = slurp_file($key_file);
overwrite_file($key_file, "x$text");
sql_fails($node, 'SELECT fhe_decrypt(c) FROM t', qr/damaged/, 'a damaged key file fails');
overwrite_file($key_file, $text);

# By default PostgreSQL logs each statement that fails.
sql_fails(
    $node,
    "SET log_statement = none;\nSELECT fhe_decrypt(c, '$text') FROM sample",
    qr/another keyset/,
    'a secret that is spelled out fails on the wrong rows');

# In a key file, the secret follows the preset and the keyset's id, which are public.
sub secret_bytes {
    my ($file) = @_;
    my ($hex)  = slurp_file($file) =~ /^synthfhe-secret-v1:\w{34}(\w{64})/
      or BAIL_OUT("$file: no secret");
    return pack 'H*', $hex;
}

# Each half of a secret: as bytes, in hex, in hex twice, and in base64 from any offset.
sub spellings {
    my ($secret) = @_;
    my @spellings;
    for my $half (unpack '(a16)*', $secret) {
        my $hex = unpack 'H*', $half;
        push @spellings, $half, $hex, uc $hex, unpack('H*', $hex),
          map { encode_base64(substr($half, $_, 12), '') } 0 .. 2;
    }
    return @spellings;
}

my @files = key_files($node);
is(scalar @files, 5, 'every keyset, committed or not, has a key file');
my %sought = (
    secret => [ map { spellings(secret_bytes($_)) } @files ],
    value  => [ $value, pack 'q<', $value ],
);

sub files_under {
    my (@folders) = @_;
    my @found;
    find({ wanted => sub { push @found, $_ if -f }, no_chdir => 1 }, @folders);
    return @found;
}

sub concatenate {
    my (@paths) = @_;
    return join '', map { slurp_file($_) } @paths;
}

sub contents_by_place {
    sql($node, 'CHECKPOINT');
    my ($data, $keys) = ($node->data_dir, key_directory($node));
    my %files = (log => [ $node->logfile ]);
    push @{ $files{ m{/pg_wal/} ? 'WAL' : 'tables' } }, $_
      for grep { !/^\Q$keys\E/ } files_under($data);

    my $dump = $node->basedir . '/dump';
    system_or_bail('pg_dumpall', '--dbname', $node->connstr, '--file', $dump);
    $files{dump} = [$dump];
    return map { $_ => concatenate(@{ $files{$_} }) } keys %files;
}

sub places_that_hold {
    my ($kind, %contents) = @_;
    my @places = grep {
        my $content = \$contents{$_};
        any { index(${$content}, $_) >= 0 } @{ $sought{$kind} }
    } sort keys %contents;
    return "@places";
}

my %contents = contents_by_place();
is(places_that_hold($_, %contents), '', "no $_ is anywhere") for sort keys %sought;

# The same search finds what a careless user stores.
sql($node, "CREATE TABLE careless AS SELECT '$text' AS secret, ($value)::bigint AS value");
%contents = contents_by_place();
is(places_that_hold($_, %contents), 'WAL dump log tables', "a stored $_ is found")
  for sort keys %sought;

done_testing();
