# shellcheck shell=bash disable=SC2154
# logd beside the other systems, on 1,000 small documents.

# Each is "title:workload:clients".
declare -A compare_rows=(
  [write]='conditional write, 64 clients:write:64'
  [hot]='the same on one document:hot:64'
  [transfer]='two-document transfer:transfer:64'
  [single]='conditional write, one client:write:1'
  [read]='read, 64 clients:read:64'
  [page]='a listing page of 100, one client:page:1'
  [tx]='begin, stage and commit, 16 clients:tx:16'
  [create]='new documents, 64 clients:create:64'
)

# warm_rows NAME... runs them all before any is measured, since code that one has compiled may be undone by the next.
warm_rows() {
  local name daemon workload clients share=$(($# < 3 ? $# : 3))
  for daemon in "${daemons[@]}"; do
    for name in "$@"; do
      IFS=: read -r _ workload clients <<<"${compare_rows[$name]}"
      load "${url_of[$daemon]}" "$clients" $(((warm_seconds + share - 1) / share)) "$workload" >/dev/null
    done
    logd_url=${url_of[$daemon]} settle
  done
}

chart_bars() {
  local system
  for system in "${@:2}"; do echo "$1:${title_of[$system]}:$(field "$system" "$rate" | median /dev/stdin)"; done
}

bench_compare() {
  local names peers others name peer daemon title workload clients
  read -ra names <<<"${WORKLOADS:-write hot transfer single read}"
  read -ra peers <<<"${PEERS-postgres redis}"
  for name in "${names[@]}"; do
    [ -n "${compare_rows[$name]:-}" ] || fail "compare has no workload $name"
    case $name in page | tx | create) [ ${#peers[@]} = 0 ] || fail "only logd runs $name: set PEERS=" ;; esac
  done
  for peer in "${peers[@]}"; do start_peer "$peer"; done
  start_daemons fresh_logd 1000
  others=("${daemons[@]:1}" "${peers[@]}")
  warm_rows "${names[@]}"

  rates_heading logd "${others[@]}"
  for name in "${names[@]}"; do
    IFS=: read -r title workload clients <<<"${compare_rows[$name]}"
    contest "$title" "$workload" "$clients" 1000 "${others[@]}"
    chart_bars "$title" logd "${others[@]}" >>"$scratch/chart"
  done
  print_ratios "${others[@]}"
  echo
  for daemon in "${daemons[@]}"; do echo "Peak resident memory of ${title_of[$daemon]}: $(peak_resident_mib "${pid_of[$daemon]}") MiB"; done
  [ -z "${CHART:-}" ] || awk -F: -f "$here/chart.awk" "$scratch/chart" >"$CHART"
}
