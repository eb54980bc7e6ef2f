# shellcheck shell=bash disable=SC2154
# What the retry window costs, under a heap of 256 MiB.

# commit_ids FIRST prints the count of a commit with 10,000 ids from that one on.
commit_ids() {
  awk -v first="$1" 'BEGIN {
    printf "{\"writes\":["
    for (i = first; i < first + 10000; i++) printf "%s{\"path\":\"/n/%d\",\"patch\":{\"$inc\":1},\"id\":\"request-%d\"}", (i > first ? "," : ""), i % 100, i
    print "]}"
  }' | curl -sf --retry 5 --data-binary @- "$logd_url/v1/commit" | jq .commit
}

# with_and_without TITLE compares writes that have a fresh id with writes that have none, in alternating rounds.
with_and_without() {
  local without with
  for workload in anonymous identified; do run_logd "$workload" 64 25 >/dev/null; done
  for _ in $(seq "$rounds"); do
    without=$(run_logd anonymous 64 "$seconds")
    sleep 3
    with=$(run_logd identified 64 "$seconds")
    sleep 3
    echo "$(ratio "${with%% *}" "${without%% *}") ${with%% *} ${without%% *}"
  done | sort -n | awk -v title="$1" '{ ratio[NR] = $1; with[NR] = $2; without[NR] = $3 } END {
    m = int((NR + 1) / 2)
    printf "%s: with fresh ids %d/s, without %d/s, × %s (%s to %s)\n", title, with[m], without[m], ratio[m], ratio[1], ratio[NR] }'
}

bench_ids() {
  local -x JAVA_OPTS=-Xmx256m
  local ids=${IDS:-10000000} first
  fresh_logd 1000
  with_and_without "In a new store"
  stop "$logd_pid"

  fresh_logd 1000
  first=$(commit_ids 0)
  for from in $(seq 10000 10000 $((ids - 1))); do commit_ids "$from" >/dev/null; done
  for signal in KILL TERM; do
    restart "$signal"
    [ "$(commit_ids 0)" = "$first" ] || fail "the first ids were applied again"
    echo "With $ids ids, a restart after SIG$signal takes $restart_millis ms, and the first ids still replay"
  done
  echo "Each id takes $(($(bytes "$data/meta/ids") / ids)) bytes in meta/ids"
  with_and_without "In that store"
}
