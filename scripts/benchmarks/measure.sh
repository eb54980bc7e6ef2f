# shellcheck shell=bash disable=SC2154
# Running the load program. A measurement is a line: operations a second, then p50, p99, p99.9 and the slowest in ms.

fail() { echo "bench: $*" >&2; exit 1; }
millis() { echo $(($(date +%s%N) / 1000000)); }

# wait_for COMMAND... tries for up to half a minute.
wait_for() {
  for _ in $(seq 300); do "$@" >/dev/null 2>&1 && return; sleep 0.1; done
  fail "no answer to: $*"
}

# load URL CLIENTS SECONDS WORKLOAD [COUNT] prints a measurement.
load() {
  local steps options
  describe "${@:4}"
  "$scratch/load" -c "$2" -s "$3" "${options[@]}" "$1" "${steps[@]}" || fail "the workload $4 failed"
}

# start_load CLIENTS WORKLOAD [COUNT] loads logd until load_pid is stopped.
start_load() {
  local steps options
  describe "${@:2}"
  load_out=$(mktemp "$scratch/load.XXXXXX")
  "$scratch/load" -c "$1" -s 3600 "${options[@]}" "$logd_url" "${steps[@]}" >"$load_out" &
  load_pid=$!
  started+=("$load_pid")
}

# finish_load ends the latest start_load, and prints its measurement.
finish_load() {
  stop "$load_pid" INT
  grep . "$load_out" || fail "the load in the background failed"
}

run_logd() { load "$logd_url" "$2" "$3" "$1" "${@:4}"; }

# repeat NAME COMMAND... warms up once, and leaves the rounds after that in NAME's turns.
repeat() {
  "${@:2}" >/dev/null
  for _ in $(seq "$rounds"); do "${@:2}"; done >"$scratch/$1.turns"
}
