# After kill -9 in the middle of ingestion or key generation, every committed row decrypts and no
# mask is used again.
use strict;
use warnings;

use IPC::Run;
use PostgreSQL::Test::Utils;
use Synthfhe::Masks qw(watch_masks drawn_masks repeated_masks);
use Synthfhe::Test  qw(start_node sql);
use Test::More;
use Time::HiRes qw(sleep);

my $rounds = $ENV{CRASH_ROUNDS} // 2;
srand($ENV{SEED} // 1);

# After a backend dies, the same postmaster forks the new ones from the same memory.
my $node = start_node('main',
    settings => [ q{shared_preload_libraries = 'synthfhe'}, 'restart_after_crash = on' ]);
watch_masks($node);
sql($node, <<'SQL');
CREATE TABLE t (n int, c ciphertext);
CREATE SEQUENCE names;
CREATE PROCEDURE ingest() LANGUAGE plpgsql AS $$
BEGIN
    FOR batch IN 1..10000 LOOP
        INSERT INTO t
        SELECT n, watched('crash', synth_enc(ARRAY[n, -n])) FROM generate_series(1, 20) AS n;
        COMMIT;
        PERFORM pg_sleep(0.001);
    END LOOP;
END $$;
CREATE PROCEDURE generate_keys() LANGUAGE plpgsql AS $$
DECLARE
    keyset text;
BEGIN
    FOR batch IN 1..1000 LOOP
        keyset := 'keyset' || nextval('names');
        PERFORM fhe_keygen(keyset);
        PERFORM set_config('synthfhe.keyset', keyset, true);
        INSERT INTO t VALUES (1, watched('crash', synth_enc('{1,-1}')));
        COMMIT;
    END LOOP;
END $$;
SQL

sub kill_backend {
    my ($backend) = @_;
    my $log_size = -s $node->logfile;
    kill 'KILL', $backend;
    $node->wait_for_log(qr/ready to accept connections/, $log_size);
    return;
}

# A new postmaster refuses to start until the old one is reaped and its children have gone.
sub kill_server {
    my ($backend)    = @_;
    my ($postmaster) = slurp_file($node->data_dir . '/postmaster.pid') =~ /^(\d+)/;
    $node->kill9;
    kill 'KILL', $backend;
    for (1 .. 600) {
        return if !kill(0, $postmaster) && $node->start(fail_ok => 1);
        sleep 0.1;
    }
    return BAIL_OUT('the server did not come back');
}

sub crash_during {
    my ($procedure, $kill, $name) = @_;
    my $before = sql($node, 'SELECT count(*) FROM t');
    my $client =
      IPC::Run::start([ qw(psql -X -c), "CALL $procedure()", $node->connstr('postgres') ],
        '<', '/dev/null', '>&', '/dev/null');
    $node->poll_query_until('postgres', "SELECT count(*) > $before FROM t")
      or BAIL_OUT("$procedure() commits nothing");
    my ($backend, $committed) = split /\n/, sql($node, <<~'SQL');
        SELECT pid FROM pg_stat_activity WHERE query LIKE 'CALL %';
        SELECT count(*) FROM t;
        SQL
    BAIL_OUT("$procedure() has ended") unless $committed;
    sleep rand 0.1;
    $kill->($backend);
    $client->finish;

    is(sql($node, <<~"SQL"), 't|t', "$name during $procedure(): every committed row decrypts");
        SELECT count(*) >= $committed, bool_and(fhe_decrypt(c) = ARRAY[n, -n]::bigint[]) FROM t
        SQL
    return;
}

for (1 .. $rounds) {
    for my $procedure (qw(ingest generate_keys)) {
        crash_during($procedure, \&kill_backend, 'a backend killed');
        crash_during($procedure, \&kill_server,  'the server killed');
    }
}

is(sql($node, <<'SQL'), 't', 'every keyset that was committed has its secret');
SELECT bool_and(fhe_export_secret(name) IS NOT NULL) FROM fhe_keysets
SQL

sql($node, q{INSERT INTO t VALUES (1, watched('crash', synth_enc('{1,-1}')))});
my @masks = drawn_masks($node);
cmp_ok(scalar @masks, '>=', sql($node, 'SELECT count(*) FROM t'), 'the log saw every mask');
is(repeated_masks(@masks), 0, 'no mask was used twice');

done_testing();
