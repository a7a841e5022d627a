# Builds the tools into build/bin. README.md lists the targets.

VERSION := 0.1.0
BUILD ?= build
PREFIX ?= /usr/local
CFLAGS ?= -O3 -g
THREE ?= /usr/share/javascript/three
MAKEFLAGS += --no-builtin-rules --no-print-directory -j$(shell nproc)
SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DELETE_ON_ERROR:
.SECONDARY:

# Without fused multiply-adds, every vector unit rounds alike and gives the same bytes.
LANGUAGE := -std=c11 -D_GNU_SOURCE -DPC_VERSION='"$(VERSION)"' -fopenmp -ffp-contract=off \
	-fno-math-errno -fno-trapping-math -Icommon -isystem /usr/include/suitesparse \
	-DPC_THREE_FOLDER='"$(THREE)"'
WARNINGS := -Wall -Wextra -Wshadow -Wformat=2 -Wvla
SOURCE_WARNINGS := $(WARNINGS) -Wconversion -Wmissing-prototypes -Wstrict-prototypes
# --as-needed leaves each tool with only the libraries that it calls. The other flag spares the
# linker reading the hundred that FFmpeg's call in turn.
LIBRARIES := -Wl,--as-needed,--allow-shlib-undefined -lavformat -lavcodec -lswscale -lswresample \
	-lavutil -ltiff -lcholmod -ljansson -lyaml -lexpat -lunistring -lmeshoptimizer -lxxhash \
	-lgsl -lgslcblas -lm

ifdef SANITIZE
override CFLAGS += -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all
# The network's products would take thirty times as long. Their plain C, from the same source, is checked.
$(BUILD)/obj/common/methods/detect/convolution_kernel.%.o: override CFLAGS += -O3 -fno-sanitize=all
endif

# A *_kernel.c file is compiled once for each vector unit: see common/base/lanes.h.
MACHINE := $(shell $(CC) -dumpmachine)
VECTOR_UNITS := $(if $(filter x86_64-%,$(MACHINE)),avx2 avx512,$(if $(filter aarch64-%,$(MACHINE)),neon))
$(BUILD)/obj/%_kernel.o $(BUILD)/obj/%_kernel.neon.o: override CFLAGS += $(KERNEL_CFLAGS)
UNIT_neon := -DPC_LANES=4
UNIT_avx2 := -DPC_LANES=8 -mavx2
UNIT_avx512 := -DPC_LANES=16 -mavx512f -mavx512bw -mavx512dq -mavx512vl

COMMON := $(wildcard common/*/*.c common/*/*/*.c)
KERNELS := $(filter %_kernel.c,$(COMMON))
OBJECTS := $(COMMON:%.c=$(BUILD)/obj/%.o) \
	$(foreach unit,$(VECTOR_UNITS),$(KERNELS:%.c=$(BUILD)/obj/%.$(unit).o))
LIBRARY := $(BUILD)/libperfcap.a
TOOLS := $(patsubst tools/%.c,$(BUILD)/bin/%,$(wildcard tools/*.c))
CHECKS := $(patsubst tests/%.c,$(BUILD)/%,$(filter-out %_kernel.c,$(wildcard tests/unit/*.c)))
BENCHES := $(patsubst tests/%.c,$(BUILD)/%,$(filter-out %/span.c,$(wildcard tests/bench/*.c)))
MANUAL := $(patsubst man/%.md,$(BUILD)/man/%,$(wildcard man/*.md))

# Goals run side by side. In `make deps test`, all that is built waits for the packages; `make clean
# all` goes a step at a time.
FIRST := $(filter deps,$(MAKECMDGOALS))
ifneq ($(filter clean,$(MAKECMDGOALS)),)
.NOTPARALLEL:
endif

.PHONY: all deps demo test test-interop test-arm bench fuzz man lint format clean always
all: $(TOOLS)

# perfcap looks for its recipes beside its own folder, here as under an installed prefix.
$(BUILD)/bin/perfcap: | $(BUILD)/share/perfcap/pipelines
$(BUILD)/share/perfcap/pipelines: | $(FIRST)
	@mkdir -p $(@D) && ln -sfnr pipelines $@

# So does pc-detect for its models. `make deps` fetches them once, for every BUILD.
MODEL_FOLDER := build/share/perfcap/models
MODELS := pose_solution_packed_assets.data $(patsubst %,pose_landmark_%.tflite,lite full heavy)
MISSING_MODELS = $(strip $(foreach name,$(MODELS),$(if $(realpath $(MODEL_FOLDER)/$(name)),,$(name))))
$(BUILD)/bin/pc-detect: | $(BUILD)/share/perfcap/models
$(BUILD)/share/perfcap/models: | $(FIRST)
	@mkdir -p $(@D) $(MODEL_FOLDER) && { [[ -e $@ ]] || ln -sfnr $(MODEL_FOLDER) $@; }

# Without XNNPACK, or with XNNPACK=off, pc-detect only says that it cannot run. The compiler is asked
# once `make deps` is done, and the file of its answer changes only when that does.
NETWORK := common/methods/detect/xnnpack_run
HAS_XNNPACK = $(filter yes,$(file <$(BUILD)/has-xnnpack))
$(BUILD)/has-xnnpack: always | $(FIRST)
	@answer=no && mkdir -p $(@D) && $(if $(filter off,$(XNNPACK)),:,if $(CC) $(CPPFLAGS) -E \
		-include xnnpack.h -x c /dev/null &> /dev/null; then answer=yes; fi) && \
		{ grep -qsx $$answer $@ || echo $$answer > $@; }
$(BUILD)/obj/$(NETWORK).o $(BUILD)/lint/$(NETWORK).tidy: $(BUILD)/has-xnnpack
$(BUILD)/obj/$(NETWORK).o $(BUILD)/lint/$(NETWORK).tidy: LANGUAGE += $(if $(HAS_XNNPACK),-DPC_HAS_XNNPACK)

# An object's warnings are kept beside it, for `make lint`.
COMPILE = mkdir -p $(@D) && $(CC) $(LANGUAGE) $(CPPFLAGS) $(CFLAGS) $(1) -MMD -MP -c $< -o $@ 2>&1 \
	| tee $@.warnings >&2
LINK = mkdir -p $(@D) && $(CC) -fopenmp $(CFLAGS) $(LDFLAGS) $^ $(LIBRARIES) \
	$(if $(HAS_XNNPACK),-lXNNPACK) -o $@

$(BUILD)/obj/tests/%.o: tests/%.c Makefile | $(FIRST)
	@$(call COMPILE,$(WARNINGS))
$(BUILD)/obj/%.o: %.c Makefile | $(FIRST)
	@$(call COMPILE,$(SOURCE_WARNINGS))
$(BUILD)/obj/%.avx2.o: %.c Makefile | $(FIRST)
	@$(call COMPILE,$(SOURCE_WARNINGS) $(UNIT_avx2))
$(BUILD)/obj/%.avx512.o: %.c Makefile | $(FIRST)
	@$(call COMPILE,$(SOURCE_WARNINGS) $(UNIT_avx512))
$(BUILD)/obj/%.neon.o: %.c Makefile | $(FIRST)
	@$(call COMPILE,$(SOURCE_WARNINGS) $(UNIT_neon))

$(BUILD)/obj/common/apps/export/opensim.o: common/apps/export/opensim/run.py
$(BUILD)/obj/common/apps/pick/page.o: $(wildcard common/apps/pick/page/*)
$(BUILD)/obj/common/apps/report/report.o: $(wildcard common/apps/report/page/*)

$(LIBRARY): $(OBJECTS)
	@rm -f $@ && $(AR) qcs $@ $^
$(TOOLS): $(BUILD)/bin/%: $(BUILD)/obj/tools/%.o $(LIBRARY)
	@$(LINK)
$(CHECKS) $(BENCHES): $(BUILD)/%: $(BUILD)/obj/tests/%.o $(LIBRARY)
	@$(LINK)
$(BUILD)/unit/lanes: $(addprefix $(BUILD)/obj/tests/unit/lanes_kernel,.o $(VECTOR_UNITS:%=.%.o))
$(BUILD)/unit/playback: LIBRARIES += -lassimp
$(BUILD)/bench/span.so: tests/bench/span.c Makefile | $(FIRST)
	@mkdir -p $(@D) && $(CC) $(LANGUAGE) $(WARNINGS) -O2 -shared -fPIC $< -lm -o $@

-include $(wildcard $(BUILD)/obj/*/*.d $(BUILD)/obj/*/*/*.d $(BUILD)/obj/*/*/*/*.d)

# The models, and Debian's packages for the goals that are named with `deps`. Alone, it installs those of
# `test`; LINTERS=1 adds the linters.
GOALS := $(or $(filter-out deps clean,$(MAKECMDGOALS)),test)
PACKAGES := libc6-dev libtiff-dev libgsl-dev libsuitesparse-dev libavformat-dev libavcodec-dev \
	libswscale-dev libswresample-dev libavutil-dev libjansson-dev libyaml-dev libexpat1-dev \
	libunistring-dev libmeshoptimizer-dev libxxhash-dev libjs-three \
	$(if $(findstring clang,$(CC)),libomp-dev)
ifneq ($(GOALS),demo)
PACKAGES += lowdown dpkg-dev
endif
ifneq ($(filter test test-interop bench fuzz,$(GOALS)),)
PACKAGES += bats ffmpeg netpbm libtiff-tools gnuplot-nox time libassimp-dev parallel
endif
ifneq ($(filter test-interop,$(GOALS)),)
PACKAGES += blender chromium firefox-esr xvfb libgl1 libegl1 libgl1-mesa-dri fonts-dejavu-core \
	slurmctld slurmd slurm-client $(if $(shell command -v npm),,npm)
endif
ifneq ($(filter test-arm,$(GOALS)),)
PACKAGES += gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
endif
ifneq ($(LINTERS)$(filter lint format,$(GOALS)),)
PACKAGES += clang-format clang-tidy libomp-dev shellcheck flake8 mypy
endif
ifneq ($(filter bench,$(GOALS)),)
PACKAGES += linux-perf valgrind
endif
ifneq ($(filter fuzz,$(GOALS)),)
PACKAGES += clang libclang-rt-dev libomp-dev
endif
# For the network, where the distribution has them.
OPTIONAL = libxnnpack-dev libpthreadpool-dev $(if $(MISSING_MODELS),$(if $(shell command -v npm),,npm))
missing = $(filter-out $(patsubst %:installed,%,$(shell dpkg-query --show \
	--showformat '$${Package}:$${db:Status-Status} ' $1 2> /dev/null)),$1)
APT = $(if $(filter 0,$(shell id -u)),,sudo) env DEBIAN_FRONTEND=noninteractive apt-get -qq

# Debian has neither OpenUSD nor OpenSim, so test-interop takes them from conda-forge, each with its own
# Python. USD_ENV and OPENSIM_ENV name environments to use instead. See tests/interop/conda.bash.
MICROMAMBA ?= $(shell command -v micromamba)
CONDA_usd := openusd
CONDA_opensim := opensim ezc3d
ENVIRONMENTS = $(if $(and $(filter test-interop,$(GOALS)),$(MICROMAMBA)), \
	$(if $(USD_ENV),,usd) $(if $(OPENSIM_ENV),,opensim))
define CREATE_ENVIRONMENT
$(if $(wildcard build/conda/$1.done),,rm -rf build/conda/$1 && $(MICROMAMBA) create --yes --quiet \
	--override-channels --channel conda-forge --prefix "$$PWD/build/conda/$1" $(CONDA_$1) && \
	touch build/conda/$1.done)

endef

deps:
	$(if $(call missing,$(PACKAGES) $(OPTIONAL)),$(APT) update && $(APT) install --no-install-recommends \
		$(call missing,$(PACKAGES)) $$(apt-cache -qq madison $(OPTIONAL) | cut -d '|' -f 1) > /dev/null)
	$(if $(MISSING_MODELS),tools/packaging/fetch_models.sh $(MODEL_FOLDER) $(MISSING_MODELS))
	$(foreach name,$(ENVIRONMENTS),$(call CREATE_ENVIRONMENT,$(name)))

# A studio's take; and then, if the network can run, four videos of a quicker dance and nothing else.
demo: all
	@rm -rf $(BUILD)/demo
	$(BUILD)/bin/perfcap demo $(BUILD)/demo
	@$(BUILD)/bin/pc-detect --check || { echo 'So the demo leaves out its capture from bare videos.'; exit; }; \
		cd $(BUILD)/demo && PATH=../bin:$$PATH && \
		pc-synth --output phones-take --frames 0-49 --speed 2 --views 4 --trousers --give video && \
		ln -s phones-take/video phones && set -x && perfcap capture phones phones-out HEIGHT=1.7

# Files of tests run side by side, the longest first. Each shows its results when it ends, and one
# that dies without reporting a failure counts as one.
TESTS ?= tests/examples.bats tests/recipes.bats tests
results = $(patsubst %,$(BUILD)/tap/%.tap,$(foreach path,$1,$(or $(wildcard $(path)/*.bats),$(path))))

test: $(call results,$(TESTS))
# These tests need Blender, a browser, npm, Slurm, OpenUSD or OpenSim. Those of the pages run again
# in Firefox.
PAGE_TESTS := tests/interop/pick.bats tests/interop/report.bats
test-interop: $(call results,tests/interop) $(PAGE_TESTS:%=$(BUILD)/tap/%.firefox.tap)
test test-interop:
	@awk -f tests/count.awk $^

test-arm: | $(FIRST)
	+@tests/arm.sh $(BUILD)/arm

# The Khronos validator and three.js's loader, which judge the GLB files; and Puppeteer.
build/players/package.json: tests/players/package.json | $(FIRST)
	@mkdir -p $(@D) && cp $< $@
	@cd $(@D) && npm install --silent --ignore-scripts --no-audit --no-fund
build/players/%.mjs: tests/players/%.mjs build/players/package.json
	@cp $< $@
$(BUILD)/tap/tests/interop/export.bats.tap $(BUILD)/tap/tests/interop/character.bats.tap: build/players/play_glb.mjs
$(foreach test,$(PAGE_TESTS:%=$(BUILD)/tap/%),$(test).tap $(test).firefox.tap): build/players/browser.mjs

define BATS
@mkdir -p $(@D)
@BUILD=$(abspath $(BUILD)) $1 bats --tap --print-output-on-failure $< > $@ 2>&1 \
	|| grep -q '^not ok ' $@ || echo 'not ok $< did not finish' >> $@
@echo "# $(strip $1 $<), $$(cat $@)"
endef
$(BUILD)/tap/%.tap: % all $(CHECKS)
	$(call BATS)
$(BUILD)/tap/%.firefox.tap: % all $(CHECKS)
	$(call BATS,TEST_BROWSER=firefox)

# TAKES=FOLDER adds the takes in that folder, and LARGE=1 a rig of 32 4K cameras.
bench: export PATH := $(abspath $(BUILD))/bin:$(PATH)
bench: all $(BENCHES) $(BUILD)/bench/span.so
	@printf '%-28s %9s %9s %9s %9s %7s %7s\n' 'step, in ms' plain threaded vector both x-vect x-cores
	@for program in $(filter-out %/peak,$(BENCHES)); do OMP_WAIT_POLICY=passive $$program; done
	@echo; tests/bench/kernels.sh $(BUILD)
	@echo; tests/bench/recipes.sh $(BUILD) $${TAKES:+"$$TAKES"/*/}
	@echo; tests/bench/scaling.sh $(BUILD)/bench && echo "plotted in $(BUILD)/bench/scaling.svg"
	@echo; tests/bench/memory.sh
	@$(if $(LARGE),echo; tests/bench/large.sh)

# Runs libFuzzer on every parser, or on those of TARGETS, for FUZZ_SECONDS each.
FUZZ_SECONDS ?= 600
FUZZ_FLAGS := -O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all \
	-Wno-pass-failed
fuzz: all
	@$(MAKE) CC=clang CFLAGS='$(FUZZ_FLAGS)' BUILD=$(BUILD)/fuzz $(BUILD)/fuzz/fuzzer
	@PATH="$$(realpath $(BUILD))/bin:$$PATH" tests/fuzz/run.sh $(BUILD)/fuzz/fuzzer $(FUZZ_SECONDS) $(TARGETS)

$(BUILD)/fuzzer: $(BUILD)/obj/tests/fuzz/fuzz.o $(LIBRARY)
	@$(LINK) -fsanitize=fuzzer

man: $(MANUAL)

# A page's line <!-- options --> becomes its tool's own table of options. Lines are neither
# hyphenated nor justified, so that a name can be copied or searched for.
$(BUILD)/man/%: man/%.md $(TOOLS)
	@mkdir -p $(@D)
	@if grep -qx '<!-- options -->' $<; then \
		$(BUILD)/bin/$(basename $*) --help=markdown | \
			sed -e '/^<!-- options -->$$/{r /dev/stdin' -e 'd}' $<; \
	else cat $<; fi | lowdown -s -Tman --out-no-smarty -M title=$(basename $*) \
		-M section=$(subst .,,$(suffix $*)) -M 'source=perfcap $(VERSION)' -M date=' ' | \
		sed '/^\.TH /a .nh\n.ad l' > $@

include tools/packaging/install.mk

C_FILES := $(wildcard common/*/*.[ch] common/*/*/*.[ch] tools/*.c tests/*/*.[ch])
SHELL_FILES := $(wildcard .ci/* tests/*.bats tests/interop/*.bats tests/*sh tests/*/*sh \
	examples/*.sh tools/packaging/*sh pipelines/*.sh pipelines/lib/*.sh)
PYTHON_FILES := $(wildcard common/*/*/*/*.py tests/*/*.py)
HEADERS := $(filter %.h,$(C_FILES))
TIDIED := $(patsubst %.c,$(BUILD)/lint/%.tidy,$(filter %.c,$(C_FILES)))

SOURCE_OBJECTS := $(OBJECTS) $(TOOLS:$(BUILD)/bin/%=$(BUILD)/obj/tools/%.o)

# How many states the static analyser may visit from one function. The few functions that reach any
# limit take most of its time; clang's own is 225000.
ANALYSER_STATES ?= 40000

lint: $(TIDIED) $(SOURCE_OBJECTS) | $(FIRST)
	@clang-format --dry-run --Werror $(C_FILES)
	@awk -f tests/layers.awk $(filter common/%,$(C_FILES))
	shellcheck --external-sources $(SHELL_FILES)
	flake8 --max-line-length 120 $(PYTHON_FILES)
	mypy --strict --ignore-missing-imports --cache-dir /dev/null $(filter common/%,$(PYTHON_FILES))
	@awk '{ print } END { exit NR > 0 }' $(SOURCE_OBJECTS:=.warnings)

$(BUILD)/lint/%.tidy: %.c $(HEADERS) .clang-tidy | $(FIRST)
	@clang-tidy --quiet $< -- $(LANGUAGE) -Xclang -analyzer-config \
		-Xclang max-nodes=$(ANALYSER_STATES) 2> >(grep -v 'generated\.$$' >&2)
	@mkdir -p $(@D) && touch $@

format: | $(FIRST)
	@clang-format -i $(C_FILES)

clean:
	rm -rf $(BUILD)
