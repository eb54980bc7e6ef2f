# shellcheck shell=bash disable=SC2154
# Systems that take turns at one workload, and the tables that compare them. A system is a peer, or a daemon in url_of.

declare -A url_of pid_of
declare -A title_of=([logd]=logd [old]='the old jar' [postgres]=PostgreSQL [redis]=Redis [etcd]=etcd)

# enter NAME makes a system of the daemon that was started last.
enter() { url_of[$1]=$logd_url pid_of[$1]=$logd_pid; }

# start_daemons COMMAND... runs a command that starts a daemon once for each jar, and sets daemons.
start_daemons() {
  daemons=(logd)
  if [ -n "${OLD_JAR:-}" ]; then
    LOGD_JAR=$OLD_JAR JAVA_OPTS=${OLD_JAVA_OPTS-${JAVA_OPTS:-}} "$@"
    enter old
    daemons+=(old)
  fi
  "$@"
  enter logd
}

# turn SYSTEM WORKLOAD CLIENTS SECONDS [COUNT] prints a measurement, and leaves the machine quiet for the next.
turn() {
  case $1 in
    postgres) run_postgres "$2" "$postgres_clients" "$4" ;;
    redis | etcd) "run_$1" "$2" "$3" "$4" ;;
    *)
      local logd_url=${url_of[$1]}
      run_logd "${@:2}"
      settle
      ;;
  esac
}

# take_turns WORKLOAD CLIENTS COUNT SYSTEM... Every other round runs backwards, so that no system gains from its place.
take_turns() {
  local systems=("${@:4}") system round place
  for system in "${systems[@]}"; do
    : >"$scratch/$system.turns"
    [ "$system" != postgres ] || choose_postgres_clients "$1" "$2"
  done
  for round in $(seq "$rounds"); do
    for place in "${!systems[@]}"; do
      system=${systems[round % 2 ? place : -1 - place]}
      turn "$system" "$1" "$2" "$seconds" "$3" >>"$scratch/$system.turns"
    done
  done
}

# rates_heading SYSTEM... and rates_row TITLE SYSTEM... show each one's median round.
rates_heading() {
  local cells=() system
  for system in "$@"; do cells+=("${title_of[$system]}"); done
  heading "rate (p50, p99, p99.9 in ms)" "${cells[@]}"
}

rates_row() {
  local cells=() system
  for system in "${@:2}"; do
    cells+=("$(typical "$system")")
    [ "$system" != postgres ] || cells[-1]+=" at $postgres_clients clients"
  done
  row "$1" "${cells[@]}"
}

# ratios_heading OTHER... and ratios_row TITLE OTHER... hold logd against the others. Only systems with as many clients
# have latencies that compare.
ratios_heading() {
  local cells=() system
  for system in "$@"; do
    cells+=("× ${title_of[$system]}")
    case $system in redis | old) cells+=("p99 ÷ ${title_of[$system]}'s") ;; esac
  done
  heading "median (range) of the rounds" "${cells[@]}" "p99.9 ÷ p50"
}

ratios_row() {
  local cells=() system
  for system in "${@:2}"; do
    cells+=("$(ratios logd "$system")")
    case $system in redis | old) cells+=("$(quotients logd "$p99" "$system" "$p99")") ;; esac
  done
  row "$1" "${cells[@]}" "$(quotients logd "$p999" logd "$p50")"
}

# contest TITLE WORKLOAD CLIENTS COUNT OTHER... prints a row of rates, and keeps the row of ratios for print_ratios OTHER...
contest() {
  take_turns "$2" "$3" "$4" logd "${@:5}"
  rates_row "$1" logd "${@:5}"
  ratios_row "$1" "${@:5}" >>"$scratch/ratios"
}

print_ratios() {
  echo
  ratios_heading "$@"
  cat "$scratch/ratios"
}
