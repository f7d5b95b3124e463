# A streaming standby aggregates and takes over, and a logical replica works without the secret.
use strict;
use warnings;

use Synthfhe::Masks  qw(watch_masks drawn_masks repeated_masks);
use Synthfhe::Sample qw(create_sample sample_is_whole);
use Synthfhe::Test   qw(start_node sql sql_fails key_files copy_keys share_keyset);
use Test::More;

my $primary = start_node('primary', allows_streaming => 'logical');
watch_masks($primary);
sql($primary, q{CREATE TABLE early AS SELECT synth_enc('{1,2,3}') AS c});

$primary->backup('base', backup_options => ['--format=tar']);
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'base', has_streaming => 1, tar_program => 'tar');
$standby->start;
is(sql($standby, 'SELECT fhe_decrypt(c) FROM early'), '{1,2,3}', 'a base backup has the key files');

my $state = create_sample($primary);

sub insert_readings {
    my ($node, $from, $to) = @_;
    return sql($node, <<~"SQL");
        INSERT INTO readings
        SELECT n, watched('reading', synth_enc(ARRAY[n, -n, 1]))
        FROM generate_series($from, $to) AS n
        SQL
}

sql($primary, 'CREATE TABLE readings (id int PRIMARY KEY, c ciphertext(3))');
insert_readings($primary, 1, 100);
$primary->wait_for_catchup($standby);

# The WAL carries no secret, so a keyset made after the base backup comes without its key file.
my $total = sql($standby, 'SELECT sum(fhe_rotate(c, id % 2)) FROM readings');
is(sql($primary, "SELECT fhe_decrypt('$total')"), '{50,-2500,2550}', 'the standby aggregates');
sql_fails($standby, "SELECT fhe_decrypt('$total')",
    qr/[0-9a-f]{32}\.key/, 'the standby names the key file that it lacks');
copy_keys($primary, $standby);
sample_is_whole($standby, 'postgres', $state, 'standby');

for my $binary (qw(false true)) {
    my $replica = start_node("replica_$binary", settings => ['synthfhe.bootstrap = off']);
    share_keyset($primary, 'second', $replica);
    my $connection = $primary->connstr . ' dbname=postgres';
    sql($primary, 'CREATE TABLE published (LIKE readings INCLUDING ALL)');
    sql($primary, 'INSERT INTO published TABLE readings; CREATE PUBLICATION p FOR TABLE published');
    sql($replica, <<~"SQL");
        CREATE TABLE published (id int PRIMARY KEY, c ciphertext(3));
        CREATE SUBSCRIPTION s CONNECTION '$connection' PUBLICATION p WITH (binary = $binary);
        SQL
    $replica->wait_for_subscription_sync($primary, 's');

    # The last update leaves a TOASTed ciphertext unchanged, so the WAL does not repeat it.
    sql($primary, <<~'SQL');
        INSERT INTO published VALUES (101, synth_enc('{1000,0,0}', mask => 'public'));
        UPDATE published SET c = c + synth_enc('{0,0,7}') WHERE id <= 10;
        DELETE FROM published WHERE id = 100;
        UPDATE published SET id = 102 WHERE id = 101;
        SQL
    $primary->wait_for_catchup('s');
    $total = sql($replica, 'SELECT sum(c) FROM published');
    is(sql($primary, "SELECT fhe_decrypt('$total')"),
        '{5950,-4950,169}', "a logical replica with binary = $binary follows every change");
    is(scalar key_files($replica), 0, 'it holds no secret');

    sql($replica, 'DROP SUBSCRIPTION s');
    sql($primary, 'DROP PUBLICATION p; DROP TABLE published');
    $replica->stop;
}

$primary->wait_for_catchup($standby);
$primary->stop('immediate');
$standby->promote;
insert_readings($standby, 101, 200);
is(sql($standby, 'SELECT fhe_decrypt(sum(c)) FROM readings'),
    '{20100,-20100,200}', 'rows from before and after the promotion add up');
sample_is_whole($standby, 'postgres', $state, 'promoted');

my @masks = drawn_masks($primary, $standby);
is(scalar @masks,          200, 'both servers drew masks');
is(repeated_masks(@masks), 0,   'the promoted server repeats none');

done_testing();
