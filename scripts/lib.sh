# shellcheck shell=bash
# Shared by the scripts that start servers: a scratch directory, and processes that end with the script.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
scratch=$(mktemp -d)
started=()

stop_all() {
  for each in ${started[@]+"${started[@]}"}; do kill "$each" 2>/dev/null || true; done
  wait 2>/dev/null || true
  started=()
}

clean_up() {
  stop_all
  rm -rf "$scratch"
}
trap clean_up EXIT

# need COMMAND... stops the script unless all are installed.
need() {
  for command in "$@"; do
    command -v "$command" >/dev/null || { echo "$(basename "$0") needs $command" >&2; exit 1; }
  done
}

# check WHAT GOT WANTED stops the script unless the two are equal.
check() {
  [ "$2" = "$3" ] || { echo "FAILED: $1: got $2, expected $3" >&2; exit 1; }
  echo "ok: $1"
}

# start_logd DIRECTORY [OPTION...] serves on logd_port or a free loopback port, and sets logd_pid and logd_url.
start_logd() {
  local out
  out=$(mktemp "$scratch/out.XXXXXX")
  "$root/scripts/logd" serve --data "$1" --port "${logd_port:-0}" "${@:2}" >"$out" &
  logd_pid=$!
  started+=("$logd_pid")
  until logd_url=$(grep -o 'http[s]*://[^,]*' "$out"); do
    kill -0 "$logd_pid" 2>/dev/null || { echo "logd did not start" >&2; exit 1; }
    sleep 0.02
  done
}

# stop PID [SIGNAL] ends a process that was started here, and waits for it.
stop() {
  local kept=()
  kill "-${2:-TERM}" "$1"
  wait "$1" 2>/dev/null || true
  for each in "${started[@]}"; do [ "$each" = "$1" ] || kept+=("$each"); done
  started=(${kept[@]+"${kept[@]}"})
}

# free_ports prints a port from which the next 120 are unused, below those of outgoing connections.
free_ports() {
  local base port
  while :; do
    base=$((20000 + RANDOM % 100 * 120))
    for port in $(seq "$base" $((base + 119))); do
      (exec 3<>"/dev/tcp/127.0.0.1/$port") 2>/dev/null && continue 2
    done
    echo "$base"
    return
  done
}

# start_cluster DIRECTORY PORT [OPTION...] starts three nodes, and sets node_pids, leader_url and follower_urls.
start_cluster() {
  local names=(a b c) port=$2 members i url
  members=a=127.0.0.1:$((port + 100)),b=127.0.0.1:$((port + 101)),c=127.0.0.1:$((port + 102))
  "$root/scripts/logd" --version >/dev/null
  node_pids=()
  for i in 0 1 2; do
    "$root/scripts/logd" serve --data "$1/${names[i]}" --port $((port + i)) --node "${names[i]}" --cluster "$members" "${@:3}" >/dev/null &
    node_pids+=($!)
    started+=($!)
  done
  for _ in $(seq 300); do
    kill -0 "${node_pids[@]}" 2>/dev/null || break
    leader_url='' follower_urls=()
    for i in 0 1 2; do
      url=http://127.0.0.1:$((port + i))
      case $(curl -sf "$url/healthz" "$url/v1/status") in
        *'"ok"'*'"role":"leader"'*) leader_url=$url ;;
        *'"ok"'*'"role":"follower"'*) follower_urls+=("$url") ;;
      esac
    done
    [ -n "$leader_url" ] && [ ${#follower_urls[@]} = 2 ] && return
    sleep 0.2
  done
  echo "The cluster did not start" >&2
  exit 1
}
