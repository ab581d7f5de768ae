#compdef pql
# The commands and options are read from --help, so they cannot go stale.
local -a command choices
(( CURRENT > 2 )) && command=($words[2])
(( CURRENT > 3 )) && [[ $words[2] == model ]] && command+=($words[3])

if [[ $words[CURRENT-1] == --format ]]; then
  choices=(csv tsv excel json jsonl table bars dbf shp gpkg)
elif [[ $words[CURRENT-1] == --input-format ]]; then
  choices=(csv tsv dbf shp gpkg xlsx ods gdb geojson fgb parquet)
elif [[ $PREFIX == -* ]]; then
  choices=($($words[1] $command --help 2>/dev/null | sed -nE 's/^  (-.,)?(--[a-z-]+).*/\2/p'))
elif [[ $command == functions ]]; then
  choices=($($words[1] functions | sed -nE 's/^([A-Za-z]+)\(.*/\1/p'))
else
  choices=($($words[1] $command --help 2>/dev/null | sed -nE '/^Commands:/,/^$/s/^  ([a-z]+) .*/\1/p'))
fi

if (( $#choices )); then compadd -a choices; else _files; fi
