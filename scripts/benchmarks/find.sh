# shellcheck shell=bash disable=SC2154
# Finding documents by a field, and what the indexes cost a write. Ten users share each team.

user_indexes='"byTeam":{"fields":["/team"]},"byRank":{"fields":["/rank"]}'

fresh_users() {
  fresh_logd 0
  set_indexes /users/ "$user_indexes"
  fill /users/ "$1" '"rank":%d,"team":%d'
  settle
  curl -sf "$logd_url/v1/find" -d '{"prefix":"/users/","match":{"team":7},"limit":10,"explain":true}' |
    jq -e '(.docs | length) == 10 and .explain.index == "byTeam"' >/dev/null || fail "a find does not give ten documents from the index"
}

# PostgreSQL is spared the order by path that logd gives.
postgres_users() {
  local team="(doc->>'team')::int"
  sql "create table users (id int primary key, doc jsonb) with (fillfactor = 50);
    insert into users select id, jsonb_build_object('rank', id, 'team', id % $(($1 / 10))) || '$document' from generate_series(0, $1 - 1) id;
    create index on users (($team)); create index on users (((doc->>'rank')::int)); analyze users; checkpoint"
  [[ $(sql "explain select id, doc from users where $team = 7 limit 10") == *"Index Scan"* ]] || fail "PostgreSQL does not use its index"
  printf '%s\n' "\\set team random(0, $(($1 / 10 - 1)))" "select id, doc from users where $team = :team limit 10" >"$scratch/find.sql"
  printf '%s\n' "\\set id random(0, $(($1 - 1)))" '\set rank random(1, 1000000000)' \
    "update users set doc = jsonb_set(doc, '{rank}', to_jsonb(:rank::int)) where id = :id returning 1 as done \\gset" >"$scratch/move.sql"
}

bench_find() {
  local documents=${DOCUMENTS:-100000} probe_seconds=$(((seconds + 1) / 2)) others workload title count daemon
  start_daemons fresh_users "$documents"
  others=("${daemons[@]:1}")
  if has_peer postgres; then
    start_peer postgres
    postgres_users "$documents"
    others+=(postgres)
  fi
  rates_heading logd "${others[@]}"
  for workload in ${WORKLOADS:-find move}; do
    case $workload in
      find) title="finding ten of $documents by a field" count=$((documents / 10)) ;;
      move) title="a write that moves one of two indexes" count=$documents ;;
      *) fail "find has no workload $workload" ;;
    esac
    for daemon in "${daemons[@]}"; do logd_url=${url_of[$daemon]} warm_up "$workload" "$count"; done
    contest "$title, 64 clients" "$workload" 64 "$count" "${others[@]}"
  done
  print_ratios "${others[@]}"
}

# find_growth TITLE SMALL_VALUES BIG_VALUES prints a row. A cost is the inverse of a rate.
find_growth() {
  rm -f "$scratch/small.turns" "$scratch/big.turns"
  load "$small_url" 64 $((warm_seconds / 2 + 1)) find "$2" >/dev/null
  load "$logd_url" 64 $((warm_seconds / 2 + 1)) find "$3" >/dev/null
  for _ in $(seq "$rounds"); do
    load "$small_url" 64 "$seconds" find "$2" >>"$scratch/small.turns"
    load "$logd_url" 64 "$seconds" find "$3" >>"$scratch/big.turns"
  done
  echo "| $1 | $(typical small) | $(typical big) | $(ratios small big) |"
}

# Each round builds a third index anew, on fields that the writes leave alone. A turn spans several checkpoints.
# Under full load a build takes many times as long, so it finishes alone.
writes_during_builds() {
  local round start build directions=('' -)
  load "$logd_url" 64 $((warm_seconds / 2 + 1)) move "$1" >/dev/null
  for round in $(seq "$long_rounds"); do
    settle
    load "$logd_url" 64 $((10 * seconds)) move "$1" >>"$scratch/unhindered.turns"
    settle
    start=$(millis)
    set_indexes /users/ "$user_indexes"',"third":{"fields":["/owner","'"${directions[round % 2]}"'/team"]}' &
    build=$!
    load "$logd_url" 64 $((10 * seconds)) move "$1" >>"$scratch/hindered.turns"
    kill -0 "$build" 2>/dev/null || fail "the build ended before the turn did; raise DOCUMENTS or lower RUN_SECONDS"
    wait "$build"
    echo $((($(millis) - start) / 1000)) >>"$scratch/builds"
  done
  echo "Writes to the prefix: $(typical unhindered); during the build of an index: $(typical hindered), × $(ratios hindered unhindered)"
  echo "The build takes $(spread %d <"$scratch/builds") s, and the slowest write in it $(field hindered "$slowest" | spread %d) ms"
}

# writes_during_erasures DOCUMENTS
writes_during_erasures() {
  local round start
  for round in $(seq "$long_rounds"); do
    start_load 64 move $(($1 - long_rounds))
    start=$(millis)
    curl -sSf -o /dev/null "$logd_url/v1/erase" -d "{\"path\":\"/users/$(($1 - round))\"}" || fail "the erasure failed"
    echo $(($(millis) - start)) >>"$scratch/erasures"
    finish_load >>"$scratch/erasing.turns"
    settle
  done
  echo "An erasure beside them takes $(spread %d <"$scratch/erasures") ms. They go on at × $(ratios erasing unhindered)," \
    "and the slowest takes $(field erasing "$slowest" | spread %d) ms"
}

bench_find_million() {
  local -x JAVA_OPTS="-Xmx256m ${JAVA_OPTS:-}"
  local big=${DOCUMENTS:-1000000} small fixed small_url small_pid
  small=$((big / 10))
  fixed=$((small < 10000 ? small / 10 : 1000))
  fresh_users "$small"
  restart
  small_url=$logd_url small_pid=$logd_pid
  fresh_users "$big"
  restarts "$big documents and two indexes"

  printf '%s\n' "" "| finding ten, 64 clients | $small documents | $big documents | growth of the cost |" "|---|---|---|---|"
  find_growth "a fixed set of $fixed values" "$fixed" "$fixed"
  find_growth "values spread over all documents" $((small / 10)) $((big / 10))
  echo
  stop "$small_pid"
  writes_during_builds "$big"
  writes_during_erasures "$big"
}
