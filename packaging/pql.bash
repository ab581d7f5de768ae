# Completion for pql. The commands and options are read from --help, so they cannot go stale.
_pql() {
  local word=${COMP_WORDS[COMP_CWORD]} program=${COMP_WORDS[0]} command=() choices
  ((COMP_CWORD > 1)) && command=("${COMP_WORDS[1]}")
  ((COMP_CWORD > 2)) && [[ ${COMP_WORDS[1]} == model ]] && command+=("${COMP_WORDS[2]}")
  if [[ ${COMP_WORDS[COMP_CWORD - 1]} == --format ]]; then
    choices="csv tsv excel json jsonl table bars dbf shp gpkg"
  elif [[ ${COMP_WORDS[COMP_CWORD - 1]} == --input-format ]]; then
    choices="csv tsv dbf shp gpkg xlsx ods gdb geojson fgb parquet"
  elif [[ $word == -* ]]; then
    choices=$("$program" "${command[@]}" --help 2>/dev/null | sed -nE 's/^  (-.,)?(--[a-z-]+).*/\2/p')
  elif [[ ${command[*]} == functions ]]; then
    choices=$("$program" functions | sed -nE 's/^([A-Za-z]+)\(.*/\1/p')
  else
    choices=$("$program" "${command[@]}" --help 2>/dev/null | sed -nE '/^Commands:/,/^$/s/^  ([a-z]+) .*/\1/p')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _pql pql
