# shellcheck shell=bash disable=SC2154
# How costs grow with the data, under a heap of 256 MiB.

# write_up_to WORKLOAD DOCUMENTS WRITES prints the microseconds that a write took.
write_up_to() {
  local first start
  first=$(commit) start=$(millis)
  while [ $(($(commit) - first)) -lt "$3" ]; do load "$logd_url" 64 1 "$1" "$2" >/dev/null; done
  awk -v ms=$(($(millis) - start)) -v writes=$(($(commit) - first)) 'BEGIN { printf "%.1f", ms * 1000 / writes }'
}

median_latency() { load "$logd_url" 1 2 "$@" | cut -d' ' -f"$p50"; }

# costs DOCUMENTS prints a column: ten writes for each document, and five diffs on one of them.
costs() {
  fresh_logd "$1"
  write_up_to hot 1 $((5 * $1)) >/dev/null
  local history
  history=$(commit)
  # On a few documents, so that the compiler has done its work before either size is timed.
  load "$logd_url" 64 "$warm_seconds" typed 100 >/dev/null
  write_up_to typed "$1" $((10 * $1))
  echo
  restart
  echo "$restart_millis"
  # Cold for logd, whatever the system has kept of either size.
  find "$data" -type f -exec cat {} + >/dev/null
  load "$logd_url" 1 1 cold "$1" | cut -d' ' -f2
  for workload in "past $history" "page $1" unless; do
    # shellcheck disable=SC2086
    median_latency $workload >/dev/null && median_latency $workload
  done
  echo "$history"
  stop "$logd_pid"
}

bench_scale() {
  local -x JAVA_OPTS="-Xmx256m ${JAVA_OPTS:-}"
  costs 10000 >"$scratch/small"
  costs 100000 >"$scratch/big"
  echo "| cost | 10,000 documents | 100,000 documents | growth |"
  echo "|---|---|---|---|"
  printf '%s\n' 'a write, 64 clients, µs' 'a restart, ms' 'a cold read, p50 ms' 'a read of the past, p50 ms' 'a listing page of 100, p50 ms' \
    'an `unless` over all history, p50 ms' '(diffs in the history that is read)' |
    paste -d'|' - "$scratch/small" "$scratch/big" | awk -F'|' '{ printf "| %s | %s | %s | %.2f |\n", $1, $2, $3, $3 / $2 }'
}

bytes() { du -s -B1 "$@" | awk '{ sum += $1 } END { printf "%.0f", sum }'; }

bench_million() {
  local -x JAVA_OPTS="-Xmx256m ${JAVA_OPTS:-}"
  local start loaded found=0 after='' page before writes
  start=$(millis)
  fresh_logd 1000000
  restart
  loaded=$(($(millis) - start))
  start=$(millis)
  while page=$(curl -sf "$logd_url/v1/docs/a/?limit=10000${after:+&after=$after}" |
    jq -r --argjson doc "$document" '"\([.docs[] | select(.doc == $doc)] | length) \(.next // "")"'); do
    found=$((found + ${page%% *})) after=${page#* }
    [ -n "$after" ] || break
  done
  [ "$found" = 1000000 ] || fail "read back $found documents"
  echo "A million documents: loaded and checkpointed in $((loaded / 1000)) s, restarted in $restart_millis ms, read back in $((($(millis) - start) / 1000)) s"
  echo "Each takes $(($(bytes "$data") / 1000000)) bytes of disk, of which $(($(bytes --apparent-size "$data") / 1000000)) are content"
  stop "$logd_pid"

  fresh_logd 1000
  restart
  before=$(bytes "$data") writes=$(commit)
  write_up_to write 1000 500000 >/dev/null
  restart
  echo "A diff of one field takes $((($(bytes "$data") - before) / ($(commit) - writes))) bytes, with its share of snapshots and index"
}

bench_soak() {
  local -x JAVA_OPTS="-Xmx256m -Xlog:gc:file=$scratch/gc ${JAVA_OPTS:-}"
  fresh_logd 1000
  warm_up
  (while sleep 1; do bytes "$data/journal" 2>/dev/null && echo; done >"$scratch/journal") &
  started+=($!)
  for _ in $(seq $((${SOAK_SECONDS:-600} / 30))); do run_logd write 64 30; done >"$scratch/slices"
  sort -n "$scratch/slices" | awk '{ rate[NR] = $1; if ($5 > slowest) slowest = $5 } END {
    printf "%d slices of 30 s: the median rate was %d/s, the lowest %d and the highest %d; the slowest answer took %d ms\n", NR, rate[int((NR + 1) / 2)], rate[1], rate[NR], slowest }'
  echo "In order: $(cut -d' ' -f1 "$scratch/slices" | paste -sd' ')"
  echo "After $(commit) commits: the journal was at most $(($(sort -n "$scratch/journal" | tail -n 1) >> 20)) MiB, and the heap after a collection at most" \
    "$(grep -o -- '->[0-9]*M' "$scratch/gc" | tr -dc '0-9\n' | sort -n | tail -n 1) MiB"
}
