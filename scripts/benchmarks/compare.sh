# shellcheck shell=bash disable=SC2154
# logd beside the other systems, and its other rates.

cell() { awk '{ printf "%d/s (%.2f, %.2f)", $1, $2, $3 }' <<<"$1"; }

# The number of clients, up to a bound, at which PostgreSQL is fastest.
best_for_postgres() {
  for clients in 1 4 8 16 32 64; do
    [ "$clients" -gt "$2" ] || echo "$(run_postgres "$1" "$clients" 2) $clients"
  done | sort -n | tail -n 1 | cut -d' ' -f4
}

bench_compare() {
  need etcd redis-server redis-benchmark
  local port row title workload clients system best results rates
  port=$(free_ports)
  fresh_logd 1000
  start_postgres "$port"
  start_redis $((port + 1))
  start_etcd $((port + 10)) 1
  for workload in write transfer read; do run_logd "$workload" 64 "$seconds" >/dev/null; done
  warm_up

  echo "| workload | logd | PostgreSQL | its clients | etcd | Redis | × PostgreSQL | × etcd | × Redis |"
  echo "|---|---|---|---|---|---|---|---|---|"
  for row in 'conditional write, 64 clients:write:64' 'the same on one document:hot:64' 'two-document transfer:transfer:64' \
    'conditional write, one client:write:1' 'read, 64 clients:read:64'; do
    IFS=: read -r title workload clients <<<"$row"
    best=$(best_for_postgres "$workload" "$clients")
    for system in logd etcd redis; do "run_$system" "$workload" "$clients" "$seconds" >/dev/null; done
    rm -f "$scratch"/*.rounds
    for _ in $(seq "$rounds"); do
      for system in logd postgres etcd redis; do
        "run_$system" "$workload" "$([ $system = postgres ] && echo "$best" || echo "$clients")" "$seconds" >>"$scratch/$system.rounds"
        # logd checkpoints once its writers pause; that must not fall into the next system's turn.
        [ $system != logd ] || [ "$workload" = read ] || sleep 2.5
      done
    done
    results=()
    for system in logd postgres etcd redis; do results+=("$(median "$scratch/$system.rounds")"); done
    rates=("${results[@]%% *}")
    echo "| $title | $(cell "${results[0]}") | $(cell "${results[1]}") | $best | $(cell "${results[2]}") | $(cell "${results[3]}")" \
      "| $(ratio "${rates[0]}" "${rates[1]}") | $(ratio "${rates[0]}" "${rates[2]}") | $(ratio "${rates[0]}" "${rates[3]}") |"
    (IFS=:; echo "$title:${rates[*]}") >>"$scratch/chart"
  done
  [ -z "${CHART:-}" ] || awk -F: -f "$here/chart.awk" "$scratch/chart" >"$CHART"
}

bench_others() {
  local start plain watched idle large small
  "$root/scripts/logd" --version >/dev/null
  for _ in 1 2 3 4 5; do
    start=$(millis)
    start_logd "$(mktemp -d "$scratch/empty.XXXXXX")"
    curl -sf -o /dev/null "$logd_url/healthz"
    echo $(($(millis) - start)) >>"$scratch/launches"
    stop "$logd_pid"
  done
  echo "From launch to the first answer, on an empty directory: $(median "$scratch/launches") ms"

  JAVA_OPTS=-Xmx256m fresh_logd 1000
  curl -sf -X PUT -H 'Content-Type: application/json' "$logd_url/v1/stream/events"
  jq -nc --argjson doc "$document" '$doc + ([range(5100) | {key: "f\(.)", value: $doc}] | from_entries)' >"$scratch/large"
  curl -sf -o /dev/null -X PUT --data-binary "@$scratch/large" "$logd_url/v1/docs/large"
  warm_up

  for _ in $(seq "$rounds"); do
    run_logd write 64 "$seconds" >>"$scratch/plain"
    (ulimit -n 8192 && exec wrk -t1 -c5000 -d10m --timeout 10m -s "$here/load.lua" "$logd_url" -- watch >/dev/null) &
    idle=$!
    started+=("$idle")
    wait_for sh -c "curl -sf $logd_url/v1/status | jq -e '.watchers >= 5000'"
    run_logd write 64 2 >/dev/null
    run_logd write 64 "$seconds" >>"$scratch/watched"
    stop "$idle"
    wait_for sh -c "curl -sf $logd_url/v1/status | jq -e '.watchers == 0'"
  done
  plain=$(median "$scratch/plain") watched=$(median "$scratch/watched")
  echo "Conditional writes: $(cell "$plain"); beside 5,000 idle watchers: $(cell "$watched"), × $(ratio "${watched%% *}" "${plain%% *}")"

  small=$(repeat run_logd hot 1 "$seconds") large=$(repeat run_logd large 1 "$seconds")
  echo "One field, one client: $(cell "$small") in a small document, $(cell "$large") in one of $(wc -c <"$scratch/large") bytes," \
    "$(ratio "${small%% *}" "${large%% *}") times as long; its median line is $(awk '{ print length }' "$data/paths/large.diff" | median /dev/stdin) bytes"
  echo "Stream appends, 64 clients: $(cell "$(repeat run_logd append 64 "$seconds")")"
  echo "Begin, stage and commit, 16 clients: $(THREADS=16 repeat run_logd tx 16 "$seconds" | awk '{ printf "%d/s", $1 / 3 }')"
  echo "New documents, 64 clients: $(cell "$(repeat run_logd create 64 "$seconds")")"
}
