EXTENSION = synthfhe
EXTVERSION := $(shell sed -n "s/^default_version = '\(.*\)'/\1/p" synthfhe.control)
BUILD := build

MODULE_big = synthfhe
OBJS = $(patsubst %.c,%.o,$(sort $(wildcard src/*.c)))
DATA = $(wildcard sql/synthfhe--*.sql)
REGRESS = $(sort $(basename $(notdir $(wildcard expected/*.out))))
EXTRA_CLEAN = $(BUILD)
PG_CPPFLAGS = -Ifhecore
PG_CFLAGS = -Wno-declaration-after-statement
SHLIB_LINK = $(BUILD)/libfhecore.a -Wl,--exclude-libs,libfhecore.a -lcrypto -lm
# The JIT gains nothing from inlining calls into the engine.
override with_llvm = no

PG_CONFIG ?= pg_config
PGXS := $(shell $(PG_CONFIG) --pgxs)
include $(PGXS)

WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes \
	-Wmissing-prototypes -Wvla -Wformat=2 -Wcast-qual -Wundef
# For C that does not include PostgreSQL's headers.
STANDALONE_FLAGS = -std=c11 -D_DEFAULT_SOURCE -O2 -g -fstack-protector-strong $(WARNINGS) $(COPT)

include fhecore/build.mk
-include client/build.mk test/build.mk bench/build.mk

$(OBJS): $(wildcard src/*.h) fhecore/fhecore.h
$(shlib): $(ENGINE_ARCHIVE)

export PG_CONFIG
.PHONY: test-sql test-cluster
# make test-sql REGRESS=name runs one file.
test-sql: all
	tools/cluster run $(MAKE) --no-print-directory installcheck
# make test-cluster TESTS=test/cluster/name.pl runs one file.
test-cluster: all
	tools/tap $(TESTS)
