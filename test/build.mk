# The engine's tests. docs/development.md describes the targets.

.PHONY: test-engine test-constant-time test-fuzz fuzz

# Builds with one job for each core, unless the caller chose a number.
PARALLEL_MAKE = $(MAKE) --no-print-directory --output-sync=target \
	$(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))
SANITIZERS := -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all \
	-fno-omit-frame-pointer

# Rules for one more build of the engine and the tests: $1 is its folder, $2 the compiler and $3
# the flags.
define test_build
$(BUILD)/$1/fhecore/%.o: fhecore/%.c synthfhe.control
	@mkdir -p $$(@D)
	$2 $(STANDALONE_FLAGS) $$(ENGINE_FLAGS) $3 $$(EXEMPTIONS) -MMD -MP -c $$< -o $$@

$(BUILD)/$1/test/%.o: test/%.c
	@mkdir -p $$(@D)
	$2 $(STANDALONE_FLAGS) $$(ENGINE_FLAGS) -Itest $3 -MMD -MP -c $$< -o $$@

# Sanitizers would make the vector transforms most of the time to compile and to run. Their own
# test puts faulting pages around them, and FHE_CHECKED reads each array under ASan beforehand.
$(BUILD)/$1/fhecore/arith/avx%_ntt.o: EXEMPTIONS = -fno-sanitize=all

$(BUILD)/$1/libfhecore.a: $(ENGINE_SOURCES:%.c=$(BUILD)/$1/%.o)
	rm -f $$@
	$(AR) crs $$@ $$^

-include $(wildcard $(BUILD)/$1/*/*/*.d $(BUILD)/$1/*/*/*/*.d)
endef

# ---- cmocka programs. ENGINE_TESTS="ring sum" chooses some; SEED=7 changes their inputs. ----

$(eval $(call test_build,checked,$(CC),-DFHE_CHECKED $(SANITIZERS)))

ENGINE_TESTS := $(patsubst test/engine/test_%.c,%,$(sort $(wildcard test/engine/test_*.c)))
HARNESS_OBJECTS := $(patsubst %.c,$(BUILD)/checked/%.o,$(wildcard test/engine/harness/*.c))
HARNESS := $(BUILD)/checked/libharness.a
# The harness counts these calls, and can make them fail.
WRAPPED := RAND_priv_bytes EVP_DigestFinal_ex EVP_EncryptUpdate
LINK_TEST = $(CC) $(SANITIZERS) $(WRAPPED:%=-Wl,--wrap=%) -Wl,--start-group $^ -Wl,--end-group \
	-lcmocka -lgmp $(ENGINE_LIBS) -o $@

$(HARNESS): $(HARNESS_OBJECTS)
	rm -f $@
	$(AR) crs $@ $^

$(BUILD)/checked/test_%: $(BUILD)/checked/test/engine/test_%.o $(HARNESS) \
		$(BUILD)/checked/libfhecore.a
	$(LINK_TEST)

.PRECIOUS: $(BUILD)/checked/test_% $(BUILD)/checked/test/%.o

run-checked-%: $(BUILD)/checked/test_%
	@start=$$(date +%s); if $< >$<.log 2>&1; then echo "ok $* ($$(grep -c '^\[ *OK \]' $<.log) tests, $$(($$(date +%s) - start)) s)"; \
	else cat $<.log; echo "FAILED $<"; exit 1; fi

test-engine:
	@+$(PARALLEL_MAKE) --keep-going $(ENGINE_TESTS:%=run-checked-%)
