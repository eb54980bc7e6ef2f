# shellcheck shell=bash
# Shared by the scripts that start servers: a scratch directory, and processes that end with the script.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
scratch=$(mktemp -d)
started=()

clean_up() {
  for each in ${started[@]+"${started[@]}"}; do kill "$each" 2>/dev/null || true; done
  wait 2>/dev/null || true
  rm -rf "$scratch"
}
trap clean_up EXIT

# need COMMAND... stops the script unless all are installed.
need() {
  for command in "$@"; do
    command -v "$command" >/dev/null || { echo "$(basename "$0") needs $command" >&2; exit 1; }
  done
}

# start_logd DIRECTORY [OPTION...] serves on a free loopback port, and sets logd_pid and logd_url.
start_logd() {
  local out
  out=$(mktemp "$scratch/out.XXXXXX")
  "$root/scripts/logd" serve --data "$1" --port 0 "${@:2}" >"$out" &
  logd_pid=$!
  started+=("$logd_pid")
  until logd_url=$(grep -o 'http[s]*://[^,]*' "$out"); do
    kill -0 "$logd_pid" 2>/dev/null || { echo "logd did not start" >&2; exit 1; }
    sleep 0.05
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
