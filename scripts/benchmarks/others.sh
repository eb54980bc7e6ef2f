# shellcheck shell=bash disable=SC2154
# The rates that no peer is measured for, under a heap of 256 MiB.

launches() {
  local start
  "$root/scripts/logd" --version >/dev/null
  for _ in $(seq "$rounds"); do
    start=$(millis)
    start_logd "$(mktemp -d "$scratch/empty.XXXXXX")"
    curl -sf -o /dev/null "$logd_url/healthz"
    echo $(($(millis) - start)) >>"$scratch/launches"
    stop "$logd_pid"
  done
  echo "From launch to the first answer, on an empty directory: $(spread %d <"$scratch/launches") ms"
}

beside_idle_watchers() {
  for _ in $(seq "$rounds"); do
    run_logd write 64 2 >/dev/null
    run_logd write 64 "$seconds" >>"$scratch/plain.turns"
    start_load 5000 idle_watch
    await_watchers 5000
    run_logd write 64 2 >/dev/null
    run_logd write 64 "$seconds" >>"$scratch/watched.turns"
    stop "$load_pid"
    await_watchers 0
  done
  echo "Conditional writes: $(typical plain); beside 5,000 idle watchers: $(typical watched), × $(ratios watched plain)"
}

in_a_large_document() {
  jq -nc --argjson doc "$document" '$doc + ([range(5100) | {key: "f\(.)", value: $doc}] | from_entries)' >"$scratch/large"
  curl -sf -o /dev/null -X PUT --data-binary "@$scratch/large" "$logd_url/v1/docs/large"
  run_logd large 1 "$seconds" >/dev/null
  for _ in $(seq "$rounds"); do
    run_logd hot 1 "$seconds" >>"$scratch/small.turns"
    run_logd large 1 "$seconds" >>"$scratch/large.turns"
  done
  settle
  echo "One field, one client: $(typical small) in a small document, $(typical large) in one of $(wc -c <"$scratch/large") bytes," \
    "$(ratios small large) times as long; its median line is $(awk '{ print length }' "$data/paths/large.diff" | median /dev/stdin) bytes"
}

# alone TITLE WORKLOAD CLIENTS
alone() {
  repeat "$2" run_logd "$2" "$3" "$seconds"
  settle
  echo "$1: $(typical "$2")"
}

bench_others() {
  launches
  JAVA_OPTS="-Xmx256m ${JAVA_OPTS:-}" fresh_logd 1000
  curl -sf -X PUT -H 'Content-Type: application/json' "$logd_url/v1/stream/events"
  warm_up
  beside_idle_watchers
  in_a_large_document
  alone "Stream appends, 64 clients" append 64
  alone "A listing page of 100, one client" page 1
  alone "Begin, stage and commit, 16 clients" tx 16
  alone "New documents, 64 clients" create 64
}
