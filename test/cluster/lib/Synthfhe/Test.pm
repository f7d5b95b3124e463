# What the whole-cluster tests share, on top of PostgreSQL::Test::Cluster.
package Synthfhe::Test;

use strict;
use warnings;

use Exporter   qw(import);
use File::Glob qw(bsd_glob);
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

our @EXPORT_OK = qw(new_node start_node sql sql_fails key_directory key_files copy_keys
  share_keyset overwrite_file);

# An initialised cluster. `settings` is a list of postgresql.conf lines; other options go to init().
sub new_node {
    my ($name, %options) = @_;
    my $settings = delete $options{settings} // [];
    my $node     = PostgreSQL::Test::Cluster->new($name);
    $node->init(%options);
    $node->append_conf('postgresql.conf', join "\n", 'shared_buffers = 32MB',
        'max_connections = 30', @{$settings});
    return $node;
}

# A running cluster, with the extension in the database "postgres" unless `extension` is false.
sub start_node {
    my ($name, %options) = @_;
    my $extension = delete $options{extension} // 1;
    my $node      = new_node($name, %options);
    $node->start;
    sql($node, 'CREATE EXTENSION synthfhe') if $extension;
    return $node;
}

# The output of statements that must succeed, on a new connection.
sub sql {
    my ($node, $statements, $database) = @_;
    return $node->safe_psql($database // 'postgres', $statements);
}

# Tests that the statements fail with a message that matches. It starts with the SQLSTATE.
sub sql_fails {
    my ($node, $statements, $pattern, $name, $database) = @_;
    local $Test::Builder::Level = $Test::Builder::Level + 1;
    my ($status, undef, $error) = $node->psql($database // 'postgres',
        $statements, extra_params => [ '-v', 'VERBOSITY=verbose' ]);
    return like($status == 0 ? '(no error)' : $error, $pattern, $name);
}

sub key_directory {
    my ($node) = @_;
    my $directory = sql($node, q{LOAD 'synthfhe'; SHOW synthfhe.key_directory});
    return $directory =~ m{^/} ? $directory : $node->data_dir . "/$directory";
}

sub key_files {
    my ($node) = @_;
    my @files = bsd_glob(key_directory($node) . '/*.key');
    return @files;
}

# Copies the key files as an administrator would.
sub copy_keys {
    my ($from, $to) = @_;
    system_or_bail('install', '-d', '-m', '700', key_directory($to));
    system_or_bail('install', '-m', '600', key_files($from), key_directory($to));
    return;
}

# Gives the public part of a keyset to other nodes.
sub share_keyset {
    my ($from, $name, @nodes) = @_;
    my $file = $from->basedir . "/$name.keyset";
    sql($from, <<~"SQL");
        SELECT lo_from_bytea(0, fhe_export_keyset('$name')) AS object \\gset
        SELECT lo_export(:object, '$file'), lo_unlink(:object);
        SQL
    sql($_, "SELECT fhe_import_keyset('$name', pg_read_binary_file('$file'))") for @nodes;
    return;
}

# Keeps the file's mode, if it exists.
sub overwrite_file {
    my ($path, $content) = @_;
    truncate $path, 0;
    append_to_file($path, $content);
    return;
}

1;
