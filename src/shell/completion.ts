// Completion scripts. Each asks `envknit complete`, and offers file names where that offers
// nothing.

const bash = `_envknit_complete() {
  local candidate
  COMPREPLY=()
  while IFS= read -r candidate; do
    COMPREPLY+=("$(printf %q "$candidate")")
  done < <(command envknit complete -- "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
}
complete -o default -F _envknit_complete envknit`;

const zsh = `#compdef envknit
_envknit() {
  local -a candidates
  candidates=(\${(f)"$(command envknit complete -- "\${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#candidates )); then compadd -a candidates; else _files; fi
}
if [[ $funcstack[1] == _envknit ]]; then
  _envknit "$@"
else
  (( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i; }
  compdef _envknit envknit
fi`;

const fish = `function __envknit_complete
    set -l words (commandline --tokenize --current-process --cut-at-cursor)
    set -l current (commandline --current-token)
    set -l candidates (command envknit complete -- $words[2..-1] "$current" 2>/dev/null)
    if set -q candidates[1]
        printf '%s\\n' $candidates
    else
        __fish_complete_path "$current"
    end
end
complete --command envknit --no-files --arguments '(__envknit_complete)'`;

const powershell = `Register-ArgumentCompleter -Native -CommandName envknit -ScriptBlock {
    param($current, $command, $cursor)
    $words = @($command.CommandElements | Select-Object -Skip 1 |
        Where-Object { $_.Extent.EndOffset -lt $cursor } | ForEach-Object { $_.ToString() })
    & envknit complete '--' @words "$current" 2>$null | ForEach-Object {
        [System.Management.Automation.CompletionResult]::new($_, $_, 'ParameterValue', $_)
    }
}`;

export const COMPLETION_SCRIPTS = new Map(Object.entries({ bash, zsh, fish, powershell }));
