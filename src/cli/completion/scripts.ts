// Each script passes the words typed so far to `fanfold completion SHELL -- WORD...`. That prints `files` if the shell
// should complete a path, or else `words` and a line for each candidate. Candidates may come from a file's header, so
// no script lets the shell expand them.

export const SCRIPTS = {
  bash: `_fanfold() {
  local line kind=
  COMPREPLY=()
  while IFS= read -r line; do
    if [[ $kind ]]; then COMPREPLY+=("$line"); else kind=$line; fi
  done < <("\${COMP_WORDS[0]/#\\~/$HOME}" completion bash -- "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null </dev/null)
  [[ $kind == words ]] && compopt +o default 2>/dev/null
  return 0
}
complete -o default -F _fanfold fanfold
`,
  zsh: `#compdef fanfold
_fanfold() {
  local -a lines
  lines=("\${(@f)$(\${~words[1]} completion zsh -- "\${(@Q)words[2,CURRENT-1]}" "\${(Q)PREFIX}" 2>/dev/null </dev/null)}")
  compset -P '--[a-z-]##='
  if [[ $lines[1] == words ]]; then
    shift lines
    _describe fanfold lines
  else
    _files
  fi
}
if [[ $funcstack[1] == _fanfold ]]; then _fanfold "$@"; else compdef _fanfold fanfold; fi
`,
  fish: `function __fanfold_complete
    set -l words (commandline -opc)
    set -l current (commandline -ct)
    set -l lines (command fanfold completion fish -- $words[2..-1] "$current" 2>/dev/null </dev/null)
    if test "$lines[1]" = words
        string join \\n -- $lines[2..-1]
    else
        # A command that has no completions of its own gets paths.
        complete -C "__fanfold_paths $current"
    end
end
complete -c fanfold -f -a '(__fanfold_complete)'
`,
};

export type Shell = keyof typeof SCRIPTS;
