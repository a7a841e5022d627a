# make install, uninstall and deb. The Makefile includes this.

.PHONY: install uninstall deb

# The place goes through the environment, so that the shell never reads it as code.
install uninstall: export PLACE = $(DESTDIR)$(PREFIX)

SHARED_FILES := $(wildcard pipelines/*.* pipelines/*/*.* pipelines/*/*/*.* examples/*)
MODEL_NOTICES := tools/packaging/models/LICENSE tools/packaging/models/NOTICE

install: all man
	install -D -t "$$PLACE/bin" $(TOOLS)
	@for file in $(SHARED_FILES); do \
		install -D -m "$$([[ $$file == *.sh ]] && echo 755 || echo 644)" $$file "$$PLACE/share/perfcap/$$file"; done
	@if [[ -e $(MODEL_FOLDER)/$(firstword $(MODELS)) ]]; then install -D -m 644 \
		-t "$$PLACE/share/perfcap/models" $(MODELS:%=$(MODEL_FOLDER)/%) $(MODEL_NOTICES); \
	else echo 'warning: there are no models to install; `make deps` fetches them' >&2; fi
	install -D -m 644 tools/packaging/completion.bash "$$PLACE/share/bash-completion/completions/perfcap"
	@for tool in $(filter pc-%,$(notdir $(TOOLS))); do \
		ln -sf perfcap "$$PLACE/share/bash-completion/completions/$$tool"; done
	@for section in 1 5 7; do \
		install -D -m 644 -t "$$PLACE/share/man/man$$section" $(BUILD)/man/*.$$section; done

INSTALLED_FILES = $(foreach tool,$(notdir $(TOOLS)),bin/$(tool) share/bash-completion/completions/$(tool)) \
	$(addprefix share/perfcap/,$(SHARED_FILES) $(addprefix models/,$(MODELS) $(notdir $(MODEL_NOTICES)))) \
	$(foreach page,$(notdir $(MANUAL)),share/man/man$(subst .,,$(suffix $(page)))/$(page))

uninstall:
	@for file in $(INSTALLED_FILES); do rm -f "$$PLACE/$$file"; done
	@for folder in "$$PLACE"/share/perfcap{/pipelines/*/*,/pipelines/*,/pipelines,/examples,/models,}; do \
		[[ ! -d $$folder ]] || rmdir --ignore-fail-on-non-empty "$$folder"; done

deb: all man
	@rm -rf $(BUILD)/deb
	@$(MAKE) -s install DESTDIR=$(BUILD)/deb/debian/perfcap PREFIX=/usr
	@tools/packaging/deb.sh $(BUILD)/deb $(VERSION) $(BUILD)
