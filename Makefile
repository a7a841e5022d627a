# Builds the tools into build/bin. README.md lists the targets.

VERSION := 0.1.0
BUILD ?= build
CFLAGS ?= -O3 -g
MAKEFLAGS += --no-builtin-rules --no-print-directory -j$(shell nproc)
SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DELETE_ON_ERROR:
.SECONDARY:

# Without fused multiply-adds, every vector unit rounds alike and gives the same bytes.
LANGUAGE := -std=c11 -D_GNU_SOURCE -DPC_VERSION='"$(VERSION)"' -fopenmp -ffp-contract=off \
	-fno-math-errno -fno-trapping-math -Icommon -isystem /usr/include/suitesparse
WARNINGS := -Wall -Wextra -Wshadow -Wformat=2 -Wvla
SOURCE_WARNINGS := $(WARNINGS) -Wconversion -Wmissing-prototypes -Wstrict-prototypes
# --as-needed leaves each tool with only the libraries that it calls.
LIBRARIES := -Wl,--as-needed -lavformat -lavcodec -lswscale -lavutil -ltiff -lcholmod \
	-lgsl -lgslcblas -lm

ifdef SANITIZE
override CFLAGS += -O1 -fsanitize=address,undefined -fno-sanitize-recover=all
endif

# A *_kernel.c file is compiled once for each vector unit: see common/base/lanes.h.
VECTOR_UNITS := $(if $(findstring x86_64,$(shell $(CC) -dumpmachine)),avx2 avx512)
UNIT_avx2 := -DPC_LANES=8 -mavx2
UNIT_avx512 := -DPC_LANES=16 -mavx512f -mavx512bw -mavx512dq -mavx512vl

COMMON := $(wildcard common/*/*.c)
KERNELS := $(filter %_kernel.c,$(COMMON))
OBJECTS := $(COMMON:%.c=$(BUILD)/obj/%.o) \
	$(foreach unit,$(VECTOR_UNITS),$(KERNELS:%.c=$(BUILD)/obj/%.$(unit).o))
LIBRARY := $(BUILD)/libperfcap.a
TOOLS := $(patsubst tools/%.c,$(BUILD)/bin/%,$(wildcard tools/*.c))
CHECKS := $(patsubst tests/%.c,$(BUILD)/%,$(wildcard tests/unit/*.c))
BENCHES := $(patsubst tests/%.c,$(BUILD)/%,$(wildcard tests/bench/*.c))

.PHONY: all test bench lint format clean
all: $(TOOLS)

# perfcap looks for its recipes beside its own folder, here as under an installed prefix.
$(BUILD)/bin/perfcap: | $(BUILD)/share/perfcap/pipelines
$(BUILD)/share/perfcap/pipelines:
	@mkdir -p $(@D) && ln -sfnr pipelines $@

COMPILE = mkdir -p $(@D) && $(CC) $(LANGUAGE) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c $< -o $@
LINK = mkdir -p $(@D) && $(CC) -fopenmp $(CFLAGS) $(LDFLAGS) $^ $(LIBRARIES) -o $@

$(BUILD)/obj/tests/%.o: tests/%.c Makefile
	@$(COMPILE) $(WARNINGS)
$(BUILD)/obj/%.o: %.c Makefile
	@$(COMPILE) $(SOURCE_WARNINGS)
$(BUILD)/obj/%.avx2.o: %.c Makefile
	@$(COMPILE) $(SOURCE_WARNINGS) $(UNIT_avx2)
$(BUILD)/obj/%.avx512.o: %.c Makefile
	@$(COMPILE) $(SOURCE_WARNINGS) $(UNIT_avx512)

$(LIBRARY): $(OBJECTS)
	@rm -f $@ && $(AR) qcs $@ $^
$(TOOLS): $(BUILD)/bin/%: $(BUILD)/obj/tools/%.o $(LIBRARY)
	@$(LINK)
$(CHECKS) $(BENCHES): $(BUILD)/%: $(BUILD)/obj/tests/%.o $(LIBRARY)
	@$(LINK)

-include $(wildcard $(BUILD)/obj/*/*.d $(BUILD)/obj/*/*/*.d)

TESTS ?= tests
test: all $(CHECKS)
	@BUILD=$(abspath $(BUILD)) bats --tap --print-output-on-failure $(TESTS) | awk -f tests/count.awk

bench: all $(BENCHES)
	@for program in $(BENCHES); do $$program; done

C_FILES := $(wildcard common/*/*.[ch] tools/*.c tests/*/*.[ch])
SHELL_FILES := $(wildcard .ci/run tests/*.bats tests/*.bash tests/*/*.sh examples/*.sh)
HEADERS := $(filter %.h,$(C_FILES))
TIDIED := $(patsubst %.c,$(BUILD)/lint/%.tidy,$(filter %.c,$(C_FILES)))

lint: $(TIDIED)
	clang-format --dry-run --Werror $(C_FILES)
	shellcheck --external-sources $(SHELL_FILES)
	@$(MAKE) BUILD=$(BUILD)/lint CFLAGS='-O2 -Werror' $(BUILD)/lint/libperfcap.a \
		$(patsubst %.c,$(BUILD)/lint/obj/%.o,$(wildcard tools/*.c))

$(BUILD)/lint/%.tidy: %.c $(HEADERS) .clang-tidy
	@clang-tidy --quiet $< -- $(LANGUAGE) 2> >(grep -v 'generated\.$$' >&2)
	@mkdir -p $(@D) && touch $@

format:
	@clang-format -i $(C_FILES)

clean:
	rm -rf $(BUILD)
