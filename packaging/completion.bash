# Usage: _hinterland_offer PLACEHOLDER TYPED PROGRAM DB
_hinterland_offer() {
    local words=
    case $1 in
    *'|'*) words=${1//|/$'\n'} ;;
    LAYER | FACILITIES | USERS)
        words=$("$3" info "${4/#\~/$HOME}" 2> /dev/null | awk 'NR > 1 && /^[^ ]/')
        ;;
    DB | COPY) compopt -o dirnames 2> /dev/null ;;
    FILE | PREFIX) compopt -o default 2> /dev/null ;;
    esac
    # Not compgen -W, which would expand what it finds in a layer's name.
    local word
    while IFS= read -r word; do
        [[ $word && $word == "$2"* ]] && printf -v word %q "$word" && COMPREPLY+=("$word")
    done <<< "$words"
    return 0
}

_hinterland() {
    local typed=${COMP_WORDS[COMP_CWORD]} command=${COMP_WORDS[1]} wanted='' word flags i
    local -a given=() operands
    COMPREPLY=()
    if ((COMP_CWORD == 1)) || [[ $command == help && $COMP_CWORD == 2 ]]; then
        mapfile -t COMPREPLY < <(compgen -W "${!_hinterland_flags[*]} --help --version" -- "$typed")
        return 0
    fi
    flags=${command:+${_hinterland_flags[$command]-}}
    [[ $flags ]] || return 0
    # Bash makes three words of --flag=value.
    [[ $typed == = ]] && typed=
    for word in "${COMP_WORDS[@]:2:COMP_CWORD-2}"; do
        if [[ $wanted ]]; then
            [[ $word == = ]] || wanted=
        elif [[ $word == -?* ]]; then
            wanted=${_hinterland_values["$command $word"]-}
        else
            given+=("$word")
        fi
    done
    if [[ ! $wanted && $typed != -* ]]; then
        read -ra operands <<< "${_hinterland_operands[$command]}"
        i=${#given[@]}
        wanted=${operands[i]-}
    fi
    if [[ $wanted ]]; then
        _hinterland_offer "$wanted" "$typed" "${COMP_WORDS[0]}" "${given[0]-}"
    else
        mapfile -t COMPREPLY < <(compgen -W "$flags" -- "$typed")
    fi
}

complete -F _hinterland hinterland
