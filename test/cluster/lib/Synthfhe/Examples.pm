# Reads the examples of a Markdown page. docs/development.md gives the convention.
package Synthfhe::Examples;

use strict;
use warnings;

use Carp     qw(croak);
use Exporter qw(import);

our @EXPORT_OK = qw(examples normalise);

# Every fenced block, with its language, line number, code, and the prose since the block before.
sub fenced_blocks {
    my ($markdown) = @_;
    my (@blocks, $open, $indent);
    my ($number, $prose) = (0, '');
    for my $line (split /^/, $markdown) {
        $number++;
        if (!$open && $line =~ /^( *)```(\S*)/) {
            $indent = $1;
            $open   = { language => $2, line => $number, code => '', prose => $prose };
        }
        elsif ($open && $line =~ /^ *```\s*$/) {
            push @blocks, $open;
            ($open, $prose) = (undef, '');
        }
        elsif ($open) { $open->{code} .= $line =~ s/^$indent//r }
        else          { $prose .= $line }
    }
    croak "the block at line $open->{line} is never closed" if $open;
    return @blocks;
}

# The sql and sh blocks that run, each with its `expected` output if the page gives one.
sub examples {
    my ($markdown) = @_;
    my @blocks = fenced_blocks($markdown);
    my @examples;
    while (my $block = shift @blocks) {
        next if $block->{prose} =~ /<!-- not run: \S.*-->\s*\z/;
        croak "the block at line $block->{line} would not run: label it sql or sh"
          if $block->{language} =~ /^(?:bash|shell|console|psql|pgsql|postgresql|SQL)$/;
        next if $block->{language} !~ /^(?:sql|sh)$/;
        $block->{expected} = $blocks[0]{code}
          if @blocks && $blocks[0]{language} eq 'text' && $blocks[0]{prose} !~ /\S/;
        push @examples, $block;
    }
    return @examples;
}

# Output without trailing spaces and blank lines.
sub normalise {
    my ($output) = @_;
    return join '', map { s/\s*\z/\n/r } grep { /\S/ } split /^/, $output;
}

1;
