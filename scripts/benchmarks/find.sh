# shellcheck shell=bash disable=SC2154
# Finding documents by a field, and what the indexes cost a write. Ten users share each team.

user_indexes='"byTeam":{"fields":["/team"]},"byRank":{"fields":["/rank"]}'

fresh_users() {
  fresh_logd 0
  set_indexes /users/ "$user_indexes"
  fill_with /users/ "$1" '"rank":%d,"team":%d'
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
  printf '%s\n' "\\set team random(0, $(($1 / 10 - 1)))" "select id, doc from users where $team = :team limit 10" >"$scratch/find.sql"
  printf '%s\n' "\\set id random(0, $(($1 - 1)))" '\set rank random(1, 1000000000)' \
    "update users set doc = jsonb_set(doc, '{rank}', to_jsonb(:rank::int)) where id = :id returning 1 as done \\gset" >"$scratch/move.sql"
}

# beside_postgres TITLE WORKLOAD COUNT TABLE CLIENTS prints a row, and leaves logd's turns in a file named as the workload.
# The vacuum gives PostgreSQL a clean start, and keeps its own out of logd's turn.
beside_postgres() {
  rm -f "$scratch/$2" "$scratch/peer"
  for _ in $(seq "$rounds"); do
    sql "vacuum $4"
    load "$logd_url" 64 "$seconds" "$2" "$3" >>"$scratch/$2"
    settle
    run_postgres "$2" "$5" "$seconds" >>"$scratch/peer"
  done
  echo "| $1 | $(typical "$2") | $(typical peer) | $5 | $(ratios "$2" peer) |"
}

postgres_heading() { printf '%s\n' "| workload | logd, 64 clients | PostgreSQL | its clients | × PostgreSQL |" "|---|---|---|---|---|"; }

bench_find() {
  local documents=${DOCUMENTS:-100000} row title workload count best
  fresh_users "$documents"
  start_postgres "$(free_ports)"
  postgres_users "$documents"
  postgres_heading
  for row in "finding ten of $documents by a field:find:$((documents / 10))" "a write that moves one of two indexes:move:$documents"; do
    IFS=: read -r title workload count <<<"$row"
    best=$(best_for_postgres "$workload" 64)
    load "$logd_url" 64 "$warm_seconds" "$workload" "$count" >/dev/null
    settle
    beside_postgres "$title" "$workload" "$count" users "$best"
  done
}

# restarts prints the times of a restart in each round. It must not run in a subshell, since it starts a daemon.
restarts() {
  for _ in $(seq "$rounds"); do
    restart
    echo "$restart_millis"
  done >"$scratch/restarts"
  echo "A restart with $1 takes $(spread %d <"$scratch/restarts") ms"
}

# find_growth TITLE SMALL_VALUES BIG_VALUES prints a row. A cost is the inverse of a rate.
find_growth() {
  rm -f "$scratch/small" "$scratch/big"
  load "$small_url" 64 $((warm_seconds / 2 + 1)) find "$2" >/dev/null
  load "$logd_url" 64 $((warm_seconds / 2 + 1)) find "$3" >/dev/null
  for _ in $(seq "$rounds"); do
    load "$small_url" 64 "$seconds" find "$2" >>"$scratch/small"
    load "$logd_url" 64 "$seconds" find "$3" >>"$scratch/big"
  done
  echo "| $1 | $(typical small) | $(typical big) | $(ratios small big) |"
}

# Each round builds a third index anew, on fields that the writes leave alone. A build spans several checkpoints, so the
# turn without one is long too.
writes_during_builds() {
  local round start directions=('' -)
  load "$logd_url" 64 "$warm_seconds" move "$1" >/dev/null
  for round in $(seq "$rounds"); do
    load "$logd_url" 64 $((4 * seconds)) move "$1" >>"$scratch/unhindered"
    start_load 64 move "$1"
    start=$(millis)
    set_indexes /users/ "$user_indexes"',"third":{"fields":["/owner","'"${directions[round % 2]}"'/team"]}'
    echo $(($(millis) - start)) >>"$scratch/builds"
    stop "$load_pid" INT
    measurement move <"$load_out" >>"$scratch/hindered"
  done
  echo "Writes to the prefix: $(typical unhindered); during the build of an index: $(typical hindered), × $(ratios hindered unhindered)"
  echo "The build takes $(spread %d <"$scratch/builds") ms, and the slowest write in it $(cut -d' ' -f4 "$scratch/hindered" | spread %d) ms"
}

bench_find_million() {
  local -x JAVA_OPTS=-Xmx256m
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
}
