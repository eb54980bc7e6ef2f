# shellcheck shell=bash disable=SC2154
# What idle live selections and waiting claims cost the writes to their prefix, and how soon a change reaches its watcher.

# start_idlers SELECTIONS CLAIMS sets idlers. Each selection follows another team, to which no user belongs.
start_idlers() {
  start_load "$1" idle_selection
  idlers=("$load_pid")
  await_watchers "$1"
  start_load "$2" waiting_claim
  idlers+=("$load_pid")
  await_watchers $(($1 + $2))
}

stop_idlers() {
  for idler in "${idlers[@]}"; do stop "$idler"; done
  await_watchers 0
}

arrival() { node "$here/arrival.mjs" "$logd_url" "$1"; }

arrival_row() { echo "| $1 | $(cut -d' ' -f1 "$scratch/$2" | spread %.2f) | $(cut -d' ' -f2 "$scratch/$2" | spread %.2f) |"; }

bench_live() {
  need node
  local documents=${DOCUMENTS:-1000} selections=${WATCHERS:-5000} claims
  claims=$((selections / 5))
  fresh_users "$documents"
  set_indexes /users/ "$user_indexes,$ready_index"
  load "$logd_url" 64 $((warm_seconds / 2 + 1)) move "$documents" >/dev/null
  start_idlers "$selections" "$claims"
  load "$logd_url" 64 "$warm_seconds" move "$documents" >/dev/null
  arrival "$seconds" >/dev/null
  stop_idlers

  for _ in $(seq "$rounds"); do
    load "$logd_url" 64 2 move "$documents" >/dev/null
    load "$logd_url" 64 "$seconds" move "$documents" >>"$scratch/alone.turns"
    start_idlers "$selections" "$claims"
    load "$logd_url" 64 2 move "$documents" >/dev/null
    load "$logd_url" 64 "$seconds" move "$documents" >>"$scratch/beside.turns"
    start_load 64 move "$documents"
    arrival "$seconds" >>"$scratch/busy"
    finish_load >/dev/null
    settle
    arrival "$seconds" >>"$scratch/calm"
    await_watchers $((selections + claims))
    stop_idlers
  done
  echo "Writes: $(typical alone); beside $selections idle live selections and $claims waiting claims: $(typical beside), × $(ratios beside alone)"
  printf '%s\n' "" "| from sending a change to its arrival, beside those | p50 ms | p99 ms |" "|---|---|---|"
  arrival_row "with no other writes" calm
  arrival_row "while 64 clients write" busy
}
