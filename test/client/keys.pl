# Key files: how they are made, what is accepted as one, and that no secret leaks from them.
use strict;
use warnings;

use Encode           qw(encode);
use Synthfhe::Client qw(keygen command synthfhe slurp spew encrypt failed_with);
use Test::More;

umask 0;
for my $preset (qw(standard compact deep)) {
    keygen($preset, $preset);
    my ($identity) = synthfhe(q{}, 'inspect', "$preset.key")->{out} =~
        /\Akind: secret\n(keyset: [0-9a-f]{32}\npreset: $preset\n)\z/;
    ok($identity, "$preset: a key file shows its keyset and nothing more");
    like(synthfhe(q{}, 'inspect', "$preset.pub")->{out}, qr/\Akind: keyset\n$identity/,
        'the keyset is the same');
    ok(synthfhe(q{}, 'export-keyset', '--key', "$preset.key")->{out} eq slurp("$preset.pub"),
        'a lost keyset comes back byte for byte');
    my $rows = synthfhe("a,b\n5,-6\n", qw(encrypt --columns), 'a,b', '--key', "$preset.key");
    is(synthfhe($rows->{out}, 'decrypt', '--key', "$preset.key")->{out},
        qq{ciphertext\n"{5,-6}"\n}, 'a row comes back');
}

synthfhe(q{}, qw(keygen test));
like(synthfhe(q{}, qw(inspect test.pub))->{out}, qr/preset: standard/, 'the default preset');
my $key = slurp('test.key');
like($key, qr/\A\S{127}\n\z/, 'a key file is one line');
is((stat 'test.key')[2] & oct 777, oct 600, 'that only its owner can read');

failed_with('keygen again', synthfhe(q{}, qw(keygen test)), 1, qr/test.key exists/);
is(slurp('test.key'), $key, 'leaves the secret alone');
spew('taken.pub', 'mine');
failed_with('keygen onto a keyset', synthfhe(q{}, qw(keygen taken)), 1, qr/taken.pub exists/);
ok(slurp('taken.pub') eq 'mine' && !-e 'taken.key', 'leaves everything as it was');
symlink 'elsewhere', 'link.key';
failed_with('keygen onto a link', synthfhe(q{}, qw(keygen link)), 1, qr/link.key exists/);
failed_with('keygen into no folder', synthfhe(q{}, qw(keygen no/such)), 1, qr/cannot write/);
failed_with('keygen with no room',
    command(q{}, qw(sh -c), q{trap '' XFSZ; ulimit -f 8; exec synthfhe keygen big}),
    1, qr/cannot write big.pub/);
is_deeply([ glob 'big.*' ], [], 'leaves no half of a pair');

my $row = encrypt("v\n42\n", '--columns v')->{out};

sub decrypt_with {
    my ($content, $mode) = @_;
    spew('copy.key', $content, $mode);
    return synthfhe($row, qw(decrypt --key copy.key));
}

for my $copy ($key =~ s/\n//r, $key =~ s/\n/\r\n\r\n/r, " $key", "\xEF\xBB\xBF$key",
    encode('UTF-16', $key))
{
    is(decrypt_with($copy)->{out}, "ciphertext\n{42}\n", 'a key file that an editor saved');
}
is(command($row, qw(bash -c), 'synthfhe decrypt --key <(cat test.key)')->{out},
    "ciphertext\n{42}\n", 'a key from a pipe');
for my $mode (qw(640 604 620)) {
    failed_with("mode $mode", decrypt_with($key, oct $mode), 1, qr/copy.key .*chmod 600/);
}
failed_with('inspect too', synthfhe(q{}, qw(inspect copy.key)), 1, qr/chmod 600/);

my $middle = substr $key, 40, 30;
for my $damaged (substr($key, 0, 100), $key x 2, $key =~ s/(.)\n/$1 eq 'a' ? 'b' : 'a'/er) {
    my $result = decrypt_with($damaged);
    failed_with('a damaged key file', $result, 1, qr/key file/);
    unlike($result->{err}, qr/\Q$middle/, 'is not quoted');
}
failed_with('an empty key file', decrypt_with(q{}), 1, qr/not a key file/);
failed_with('the keyset as a key', synthfhe($row, qw(decrypt --key test.pub)), 1, qr/NAME.key/);
failed_with('a damaged keyset', synthfhe(substr(slurp('test.pub'), 0, -1), 'inspect'),
    1, qr/as a keyset/);

chomp $key;
for my $arguments ([ 'decrypt', '--key', $key ], [ 'decrypt', "--kye=$key" ], [ 'inspect', $key ]) {
    my $result = synthfhe(q{}, @{$arguments});
    failed_with('a secret as an argument', $result, 2, qr/looks like a secret/);
    unlike($result->{err}, qr/\Q$middle/, 'is not quoted');
}

done_testing;
