# Make does not notice that a command has changed. So a rule keeps its command in a variable, and has
# $$(call stamp,VARIABLE) among its prerequisites: a file in work/commands that holds the command, and
# is rewritten only when that changes. The variable may use $@ and $*, but not $< or $^.
#
# A stamp also holds perfcap's version, and the recipe lines of the stage's makefile. Threads and SIMD
# change no result, and stay out. A pattern rule with several targets gives the first as $2.
stamp = $(call stamp.record,$(or $2,$@),$(basename $1),$($1))

# $(call stamp.record,TARGET,STAGE,COMMAND)
stamp.record = $(call stamp.write,work/commands/$(subst /,_,$1),$2,$(strip \
    $(version) $(filter-out --threads=% --simd=%,$3) $(call stamp.lines,$2)))

# $(file <) of make 4.3 sometimes keeps the last newline, hence the strip.
stamp.write = $1 $(if $(stamp.is-due),$(if $(call same,$(strip $(file <$1)),$3),,$(call stamp.replace,$1,$2,$3)))
stamp.replace = $(file >$1,$3)

# While a part of the take is being provided, the other stages' commands are not known yet.
stamp.is-due = $(if $(describing),,$(call same,$(providing),$(if $($2.provides),$2)))

# The lines that start with a tab, each as one word. They are found once for each stage.
stamp.lines = $(if $(call defined,stamp.lines.$1),,$(eval stamp.lines.$1 := $$(stamp.read)))$(stamp.lines.$1)
stamp.read = $(filter ~%,$(subst $(tab),~,$(subst $(space),_,$(stamp.text))))
stamp.text = $(foreach makefile,$(or $($1.makefile),$(stamp.makefiles)),$(newline)$(file <$(makefile))$(newline))
stamp.makefiles := $(sort $(wildcard $(recipe.file) $(firstword $(MAKEFILE_LIST))))

work/commands/%: ;
.PRECIOUS: work/commands/%
