# The demo, the test suites and the packages.

SUITES := test-engine test-sql test-client test-cluster test-constant-time test-fuzz \
	test-fuzz-client test-packaging

.PHONY: demo psql test lint dist deb test-sql test-cluster test-docs test-packaging soak

# These four work on a machine with no compiler and no PostgreSQL. They build in a new make,
# because this one read the Makefile before the packages came.
AFTER_SETUP = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

demo psql:
	@tools/setup build
	@echo "Building synthfhe and starting a throwaway cluster"
	@+$(AFTER_SETUP) --silent all
	@tools/cluster run tools/demo $(if $(filter psql,$@),--psql)

test:
	@tools/setup build test
	@+$(AFTER_SETUP) --silent all
	@+failed=; \
	for suite in $(SUITES); do \
		echo "== $$suite"; \
		$(AFTER_SETUP) --silent $$suite || failed="$$failed $$suite"; \
	done; \
	if [ -n "$$failed" ]; then echo "Failed:$$failed"; exit 1; fi; \
	echo "Every suite passed."

lint:
	@tools/setup build test lint
	@tools/lint

test-sql: all
	tools/cluster run $(MAKE) --no-print-directory installcheck

test-cluster: all
	tools/tap --jobs $(shell nproc) $(TESTS)

soak: all
	CRASH_ROUNDS=25 LOAD_TRANSACTIONS=4000 tools/tap test/cluster/crash.pl test/cluster/load.pl

test-docs: all
	tools/tap test/cluster/docs.pl :: $(PAGES)

test-packaging:
	prove --ext .pl -I test/cluster/lib test/packaging

dist deb:
	@tools/package $@ $(EXTVERSION) $(BUILD)
