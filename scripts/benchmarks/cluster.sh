# shellcheck shell=bash disable=SC2154
# Three nodes: logd's leader and a follower, beside etcd's and beside the leader of an earlier release.

# url_with_role ROLE URL... prints a node that has this role now.
url_with_role() {
  local url
  for url in "${@:2}"; do
    if curl -sf "$url/v1/status" | jq -e --arg role "$1" '.cluster.role == $role' >/dev/null; then echo "$url" && return; fi
  done
  fail "no node is a $1"
}

# cluster_turn WHAT SECONDS measures one row, with 64 clients.
cluster_turn() {
  case $1 in
    leader | follower) load "$(url_with_role "$1" "${urls[@]}")" 64 "$2" write ;;
    read | stale) load "$(url_with_role follower "${urls[@]}")" 64 "$2" "$1" ;;
    old) load "$(url_with_role leader "${old_urls[@]}")" 64 "$2" write ;;
    etcd_leader) run_etcd write 64 "$2" ;;
    etcd_follower) etcd_url=$etcd_follower_url run_etcd write 64 "$2" ;;
  esac
  # logd checkpoints once its writers pause; that must not fall into the next turn.
  case $1 in leader | follower | old) sleep 2.5 ;; esac
}

# cluster_row TITLE WHAT prints the median round, and the range of the rates.
cluster_row() { row "$1" "$(typical "$2")" "$(field "$2" "$rate" | sort -n | awk 'NR == 1 { low = $1 } END { print low " to " $1 }')"; }

# cluster_ratio TITLE WHAT OTHER
cluster_ratio() { row "$1" "$(ratios "$2" "$3")"; }

bench_cluster() {
  need etcd
  local warm=${WARM_SECONDS:-60} turns=(leader follower etcd_leader etcd_follower read stale) urls old_urls turn
  if [ -n "${OLD_JAR:-}" ]; then
    LOGD_JAR=$OLD_JAR start_cluster "$scratch/old" "$(free_ports)"
    old_urls=("$leader_url" "${follower_urls[@]}")
    turns=(old "${turns[@]}")
    logd_url=$leader_url fill /a/ 1000
    cluster_turn old $((2 * warm)) >/dev/null
  fi
  start_cluster "$scratch/cluster" "$(free_ports)"
  urls=("$leader_url" "${follower_urls[@]}")
  logd_url=$leader_url fill /a/ 1000
  start_etcd "$(free_ports)" 3
  for turn in leader follower; do cluster_turn "$turn" "$warm" >/dev/null; done
  for turn in read stale etcd_leader; do cluster_turn "$turn" $((warm / 10 + 1)) >/dev/null; done
  for _ in $(seq "$rounds"); do
    for turn in "${turns[@]}"; do cluster_turn "$turn" "$seconds" >>"$scratch/$turn.turns"; done
  done

  heading what median range
  cluster_row "conditional writes to the leader" leader
  cluster_row "the same through a follower" follower
  [ -z "${OLD_JAR:-}" ] || cluster_row "the same to the earlier release's leader" old
  cluster_row "the same to etcd's leader" etcd_leader
  cluster_row "the same through etcd's follower" etcd_follower
  cluster_row "linearizable reads on a follower" read
  cluster_row "stale reads on a follower" stale
  echo
  heading "ratio within a round" "median (range)"
  cluster_ratio "writes through a follower, to those at the leader" follower leader
  cluster_ratio "writes through a follower, to etcd's" follower etcd_follower
  cluster_ratio "writes at the leader, to etcd's" leader etcd_leader
  [ -z "${OLD_JAR:-}" ] || cluster_ratio "writes at the leader, to the earlier release's" leader old
  cluster_ratio "linearizable reads on a follower, to stale ones" read stale
}
