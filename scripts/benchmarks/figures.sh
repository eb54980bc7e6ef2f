# shellcheck shell=bash disable=SC2154
# From measurements to figures. The turns of NAME are the file NAME.turns, with a measurement for each round.

rate=1 p50=2 p99=3 p999=4 slowest=5

# field NAME COLUMN prints one number for each round.
field() { cut -d' ' -f"$2" "$scratch/$1.turns"; }

# median FILE prints the measurement with the median rate.
median() { sort -n "$1" | awk '{ line[NR] = $0 } END { print line[int((NR + 1) / 2)] }'; }

# typical NAME prints the round with the median rate.
typical() { median "$scratch/$1.turns" | awk '{ printf "%d/s (%.2f, %.2f, %.2f)", $1, $2, $3, $4 }'; }

# spread FORMAT prints the median and the range of the numbers that it reads.
spread() { sort -g | awk -v f="$1" '{ n[NR] = $1 } END { printf f " (" f " to " f ")", n[int((NR + 1) / 2)], n[1], n[NR] }'; }

# quotients NAME COLUMN OTHER COLUMN divides within each round, since the machine's speed drifts between rounds.
quotients() { paste <(field "$1" "$2") <(field "$3" "$4") | awk '{ print $1 / $2 }' | spread %.2f; }

# ratios NAME OTHER does that for their rates.
ratios() { quotients "$1" "$rate" "$2" "$rate"; }

row() { printf '| %s ' "$@" && echo '|'; }
heading() { row "$@" && printf '|---%.0s' "$@" && echo '|'; }
