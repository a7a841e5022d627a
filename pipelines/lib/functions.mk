# Small functions that make lacks.

empty :=
space := $(empty) $(empty)
tab := $(empty)	$(empty)
comma := ,
define newline


endef

not = $(if $(strip $1),,yes)
defined = $(filter-out undefined,$(origin $1))
same = $(and $(findstring x$1,x$2),$(findstring x$2,x$1))
rest = $(wordlist 2,$(words $1),$1)
joined = $(subst $(space),$1,$(strip $2))
quoted = '$(subst ','\'',$1)'

# $(call up-to,WORD,LIST) is the list as far as that word, or all of it.
up-to = $(if $2,$(firstword $2) $(if $(filter $1,$(firstword $2)),,$(call up-to,$1,$(call rest,$2))))

# Whether make was given a flag, such as n or q.
flag = $(findstring $1,$(filter-out --%,$(firstword -$(MAKEFLAGS))))

# $(call publish,FROM,TO) moves a finished folder into place. perfcap has removed a stale one, unless a
# user keeps files of their own in it. Those stay.
publish = if [ -d $2 ]; then find $1 -type f -exec mv -t $2/ {} + && rmdir $1; else mv -T $1 $2; fi

# The same for a folder that has folders in it.
publish-tree = if [ -d $2 ]; then cp -R $1/. $2 && rm -r $1; else mv -T $1 $2; fi

# $(call renew,FILE...) moves each FILE.new into place, but leaves a file that is the same with its date.
renew = for file in $1; do if cmp -s $$file.new $$file; then rm $$file.new; else mv $$file.new $$file; fi; done

# $(call if-missing,FILE...) is a prerequisite that is always new, unless all the files are there.
if-missing = $(if $(filter-out $(wildcard $1),$1),work/commands/missing)
