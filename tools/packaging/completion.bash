# Bash completion for perfcap and its tools. Every word comes from the program's own --help.

# Prints options, recipes and settings, each followed by its choices if it has any.
_perfcap_words() {
    "$1" --help 2> /dev/null | awk '
        /^[A-Z]/ { in_recipes = /^Recipes/ }
        /^  --help/ { print "--help\n--version"; next }
        /^  --/ { print $1, ($2 ~ /\|/ ? $2 : "") }
        /^  [a-z]/ && in_recipes { print $1 }
        /^  [A-Z_]+=/ { split($1, parts, "="); print parts[1] "=", (parts[2] ~ /[a-z][|,]/ ? parts[2] : "") }' |
        tr '|,' '  '
}

_perfcap() {
    local typed=${2#=} before=$3 words=() name choices place=0 word
    [[ $before != = ]] || before=${COMP_WORDS[COMP_CWORD - 2]}=
    [[ ${COMP_WORDS[COMP_CWORD]} != = || $before == *= ]] || before+='='
    for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do [[ $word == [-0-9]* ]] || ((++place)); done
    while read -r name choices; do
        if [[ $name == "$before" && ($choices || $name == *=) ]]; then
            read -ra words <<< "$choices"
            break
        fi
        case $name in
        -*) [[ $typed != -* ]] || words+=("$name") ;;
        *=) ((place < 3)) || words+=("$name") ;;
        *) ((place > 0)) || words+=("$name") ;;
        esac
    done < <(_perfcap_words "$1")
    COMPREPLY=()
    for word in "${words[@]}"; do [[ $word != "$typed"* ]] || COMPREPLY+=("$word"); done
    [[ ${COMPREPLY[0]:-} != *= ]] || compopt -o nospace 2> /dev/null || true
}

# Bash loads this file under the name of the program that it is to complete.
complete -o default -F _perfcap perfcap "$(basename "${BASH_SOURCE[0]}" .bash)"
