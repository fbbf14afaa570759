# Bash completion for dcreco. Commands, options and choices come from the program's own --help.
# shellcheck shell=bash

_dcreco() {
    local current=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} program=${1/#\~/$HOME} words help
    # Bash makes three words of --option=value.
    if [[ $current == = ]]; then
        current=
    elif [[ $previous == = ]]; then
        previous=${COMP_WORDS[COMP_CWORD - 2]}
    fi

    if ((COMP_CWORD == 1)); then
        words="--help --version $("$program" --help 2>/dev/null | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\).*/\1/p')"
    else
        help=$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null)
        if [[ $current == -* ]]; then
            words=$(sed -nE 's/^  (-.,|   ) (--[a-z0-9-]+).*/\2/p' <<<"$help")
        elif [[ $previous =~ ^--[a-z0-9-]+$ ]]; then
            # Choices read "one|two|VALUE", of which the capitals stand for something else.
            words=$(sed -nE "s/^  (-.,|   ) $previous ([^ ]+\|[^ ]+).*/\2/p" <<<"$help" | tr '|' '\n' | grep '^[a-z]')
        fi
    fi
    mapfile -t COMPREPLY < <(compgen -W "${words-}" -- "$current")
}

# Where there is no word to offer, bash offers file names.
complete -o default -F _dcreco dcreco
