# shellcheck shell=bash disable=SC2154
# Conditional writes in the first seconds of a fresh daemon. Each round starts one, and then gives a warm one as long.

bench_warmup() {
  local seconds=${RUN_SECONDS:-10}
  fresh_logd 1000
  enter warm
  warm_up
  for _ in $(seq "$rounds"); do
    fresh_logd 1000
    run_logd write 64 "$seconds" >>"$scratch/fresh.turns"
    stop "$logd_pid"
    turn warm write 64 "$seconds" >>"$scratch/warm.turns"
  done
  echo "The first $seconds s of a fresh daemon: $(typical fresh); a warm one: $(typical warm); × $(ratios fresh warm)"
}
