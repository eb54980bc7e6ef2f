# shellcheck shell=bash disable=SC2154
# Claims on one queue. Each takes the first ready job, puts it at the back, and returns it. The jobs have one priority,
# or only the most urgent would go round.

ready_index='"ready":{"fields":["/state","-/priority","/runAt"]}'

# \gset makes a claim that finds no job an error.
postgres_jobs() {
  local now="(extract(epoch from now()) * 1000)::bigint" state="(doc->>'state')" priority="((doc->>'priority')::int)" run_at="((doc->>'runAt')::bigint)"
  local first="select id from jobs where $state = 'ready' and $run_at <= $now order by $priority desc, $run_at limit 1 for update skip locked"
  sql "create table jobs (id int primary key, doc jsonb) with (fillfactor = 50);
    insert into jobs select id, jsonb_build_object('state', 'ready', 'priority', 0, 'runAt', id, 'tries', 0) || '$document' from generate_series(0, $1 - 1) id;
    create index ready on jobs ($state, $priority desc, $run_at); analyze jobs; checkpoint"
  [[ $(sql "explain $first") == *"Index Scan using ready"* ]] || fail "PostgreSQL does not use its index"
  echo "update jobs set doc = doc || jsonb_build_object('worker', 'w7', 'runAt', $now, 'tries', (doc->>'tries')::int + 1)" \
    "where id = ($first) returning id, doc \\gset" >"$scratch/claim.sql"
}

# fill_queue PREFIX JOBS
fill_queue() {
  set_indexes "$1" "$ready_index"
  fill "$1" "$2" '"state":"ready","priority":0,"runAt":%d,"tries":0'
}

# The compiler warms up on a spare queue, so that the measured one has had no claims.
new_queue() {
  fresh_logd 0
  fill_queue /jobs/ "$1"
  fill_queue /spare/ $(($1 / 10))
  warm_up spare_claim
}

# aged_queue JOBS CLAIMS
aged_queue() {
  local last
  fresh_logd 0
  fill_queue /jobs/ "$1"
  last=$(($(commit) + $2))
  while [ "$(commit)" -lt "$last" ]; do run_logd claim 64 "$seconds" >/dev/null; done
  settle
}

# The aged queue has a daemon of its own, so that it can take turns with the new one.
bench_queue() {
  local documents=${DOCUMENTS:-100000} claims=${CLAIMS:-1000000} probe_seconds=$(((seconds + 1) / 2)) others
  local title="a claim among $documents jobs, 64 clients"
  aged_queue "$documents" "$claims"
  enter aged
  title_of[aged]="logd after $claims claims"
  start_daemons new_queue "$documents"
  others=("${daemons[@]:1}")
  if has_peer postgres; then
    start_peer postgres
    postgres_jobs "$documents"
    others+=(postgres)
  fi
  take_turns claim 64 "$documents" logd aged "${others[@]}"
  rates_heading logd aged "${others[@]}"
  rates_row "$title" logd aged "${others[@]}"
  echo
  ratios_heading "${others[@]}"
  ratios_row "$title" "${others[@]}"
  echo
  echo "After $claims claims: × $(ratios aged logd) of the new queue's rate"
  if has_peer postgres; then echo "After $claims claims: × $(ratios aged postgres) of PostgreSQL's"; fi
}
