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
  enter logd
  warm_up write
  warm_up identified
  rm -f "$scratch"/*.turns
  for _ in $(seq "$rounds"); do
    turn logd write 64 "$seconds" >>"$scratch/without.turns"
    turn logd identified 64 "$seconds" >>"$scratch/with.turns"
  done
  echo "$1: with fresh ids $(typical with), without $(typical without), × $(ratios with without)"
}

bench_ids() {
  local -x JAVA_OPTS="-Xmx256m ${JAVA_OPTS:-}"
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
