"""`raytrace completion`, and the answers that its scripts ask for.

Click's own scripts mistake `--option=value` in every shell, and `KEY=VALUE` in bash. Its fish script cuts at commas.
"""

import os
from typing import Any

import click
from click.shell_completion import CompletionItem, ShellComplete, add_completion_class, split_arg_string

from raytrace.cli.console import show

# Each passes the line up to the cursor. It gets `<file>`, or else lines of a word, a tab and its meaning.
_SCRIPTS = {
    "bash": r"""
_raytrace_completion() {
    local word meaning
    COMPREPLY=()
    if [[ $3 == *[\<\>] ]]; then compopt -o default; return; fi
    while IFS=$'\t' read -r word meaning; do
        if [[ $word == '<file>' ]]; then compopt -o default; elif [[ $word ]]; then COMPREPLY+=("$word"); fi
    done <<< "$(_RAYTRACE_COMPLETE=line_complete _RAYTRACE_LINE="${COMP_LINE:0:COMP_POINT}" "${1/#\~/$HOME}")"
}
complete -F _raytrace_completion raytrace
""",
    "zsh": r"""
#compdef raytrace
_raytrace_completion() {
    local -a found
    found=(${(f)"$(_RAYTRACE_COMPLETE=line_complete _RAYTRACE_LINE="${words[1,CURRENT]}" ${~words[1]})"})
    compset -P 1 '--*='
    if [[ $found[1] == '<file>' ]]; then
        _files
    else
        found=(${found/$'\t'/:})
        _describe -V word found
    fi
}
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then
    _raytrace_completion
else
    compdef _raytrace_completion raytrace
fi
""",
    "fish": r"""
function _raytrace_completion
    set -l line (commandline -cp | string join ' ')
    set -l found (env _RAYTRACE_COMPLETE=line_complete "_RAYTRACE_LINE=$line" raytrace)
    set -l option (commandline -ct | string match -r -- '^--[^=]*=')
    if test "$found" = '<file>'
        set found (complete -C "_raytrace_any_file "(commandline -ct | string replace -r -- '^--[^=]*=' ''))
    end
    string join \n -- "$option"$found
end
complete --no-files --command raytrace --arguments '(_raytrace_completion)'
""",
}


@add_completion_class
class _LineComplete(ShellComplete):
    name = "line"

    def get_completion_args(self) -> tuple[list[str], str]:
        # The added letter makes a word of the nothing after a space.
        _, *words, last = split_arg_string(os.environ["_RAYTRACE_LINE"] + "_")
        return words, last[:-1]

    def format_completion(self, item: "CompletionItem[Any]") -> str:
        return f"{item.value}\t{item.help or ''}".rstrip() if item.type == "plain" else "<file>"


@click.command()
@click.argument("shell", type=click.Choice([*_SCRIPTS]))
def completion(shell: str) -> int:
    """Print a script that makes a shell complete words.

    It knows commands, options, choices and file names. Load it from the file that the shell starts with:

    \b
        eval "$(raytrace completion bash)"    # ~/.bashrc
        eval "$(raytrace completion zsh)"     # ~/.zshrc, after compinit
        raytrace completion fish | source     # ~/.config/fish/config.fish
    """
    show(_SCRIPTS[shell].strip())
    return 0
