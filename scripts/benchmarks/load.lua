-- Requests for wrk: wrk -s load.lua URL -- WORKLOAD [COUNT]. COUNT is the number of documents, of commits for "past",
-- or of values for "find".
local json = { ["Content-Type"] = "application/json" }
local condition = '"match":{"status":"active","balance":{"$gte":1}}'
local document = '{"status":"active","balance":1000000000,"owner":"account holder","currency":"EUR","tags":["retail","online"],'
  .. '"address":{"street":"1 Example Street","city":"Exampleton","zip":"12345"},"limit":5000}'
local count, sent = 1000, 0

local function any() return math.random(0, count - 1) end
local function post(path, body) return wrk.format("POST", path, json, body) end
local function change(by) return condition .. ',"patch":{"balance":{"$inc":' .. by .. '}}' end
local function patch(path, more) return wrk.format("PATCH", "/v1/docs" .. path, json, "{" .. change(1) .. (more or "") .. "}") end
local function pair()
  local from = any()
  return from, (from + math.random(1, count - 1)) % count
end

local function base64(text)
  local digits, out = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/", {}
  for i = 1, #text, 3 do
    local a, b, c = text:byte(i, i + 2)
    local group = a * 65536 + (b or 0) * 256 + (c or 0)
    for place = 0, 3 do
      local digit = math.floor(group / 64 ^ (3 - place)) % 64 + 1
      out[#out + 1] = ((place == 2 and not b) or (place == 3 and not c)) and "=" or digits:sub(digit, digit)
    end
  end
  return table.concat(out)
end

local function selection(team, more)
  return wrk.format("GET", "/v1/docs/users/?match=%7B%22team%22:" .. team .. "%7D&" .. more)
end

-- A claimed job is ready again at once, at the back of the queue, so the queue never runs dry.
local function claim(target)
  return wrk.format("PATCH", "/v1/docs" .. target, json, '{"match":{"state":"ready","runAt":{"$lte":{"$now":0}}},'
    .. '"sort":["-/priority","/runAt"],"limit":1,"patch":{"worker":"w7","runAt":{"$now":0},"tries":{"$inc":1}}}')
end

-- etcd cannot look inside a value, so its condition is one that always holds: the key's version is above 0.
local function etcd(...)
  local compares, puts = {}, {}
  for i, number in ipairs({ ... }) do
    local key = base64("/a/" .. number)
    compares[i] = '{"key":"' .. key .. '","target":"VERSION","result":"GREATER","version":"0"}'
    puts[i] = '{"request_put":{"key":"' .. key .. '","value":"' .. base64(document) .. '"}}'
  end
  return post("/v3/kv/txn", '{"compare":[' .. table.concat(compares, ",") .. '],"success":[' .. table.concat(puts, ",") .. "]}")
end

local workloads = {
  write = function() return patch("/a/" .. any()) end,
  hot = function() return patch("/a/0") end,
  transfer = function()
    local from, to = pair()
    return post("/v1/commit", ('{"writes":[{"path":"/a/%d",%s},{"path":"/a/%d",%s}]}'):format(from, change(-1), to, change(1)))
  end,
  read = function() return wrk.format("GET", "/v1/docs/a/" .. any()) end,
  stale = function() return wrk.format("GET", "/v1/docs/a/" .. any() .. "?stale=true") end,
  append = function() return post("/v1/stream/events", document) end,
  large = function() return patch("/large") end,
  watch = function() return wrk.format("GET", "/v1/log?path=/idle/" .. math.random(1e9), { Accept = "text/event-stream" }) end,
  claim = function() return claim("/jobs/?return=docs") end,
  waiting_claim = function() return claim("/users/?wait=300") end,
  etcd_write = function() return etcd(any()) end,
  etcd_hot = function() return etcd(0) end,
  etcd_transfer = function() return etcd(pair()) end,
  etcd_read = function() return post("/v3/kv/range", '{"key":"' .. base64("/a/" .. any()) .. '"}') end,
}

-- These differ every time, so they are not made beforehand.
local fresh = {
  anonymous = function() return patch("/a/" .. any()) end,
  identified = function() return patch("/a/" .. any(), (',"id":"%016x%016x"'):format(math.random(2 ^ 52), math.random(2 ^ 52))) end,
  spread = function() return patch("/a/" .. any(), ',"type":"Moved"') end,
  create = function() return wrk.format("PUT", "/v1/docs/new/" .. math.random(1e15), json, document) end,
  cold = function() return wrk.format("GET", "/v1/docs/a/" .. sent * 7919 % count) end,
  past = function() return wrk.format("GET", "/v1/docs/a/0?at=" .. count - math.random(0, math.floor(count * 0.9))) end,
  page = function() return wrk.format("GET", "/v1/docs/a/?limit=100&after=/a/" .. any()) end,
  find = function() return selection(any(), "limit=10") end,
  move = function() return wrk.format("PATCH", "/v1/docs/users/" .. any(), json, '{"patch":{"rank":' .. math.random(1e9) .. "}}") end,
  idle_selection = function() return selection(-sent, "watch=true") end,
  unless = function()
    return post("/v1/commit", '{"writes":[{"path":"/none","ifSeq":0}],"unless":[{"query":[{"types":["Moved"],"tags":["name:' .. math.random(1e9) .. '"]}]}]}')
  end,
}

-- Begin, stage, commit. It needs a thread for each connection.
local function transactions()
  local id, staged
  response = function(status, headers, body)
    id, staged = (status == 201 and body:match('"id":"(%x+)"')) or (status == 202 and id) or nil, status == 202
  end
  return function()
    if not id then return post("/v1/tx", "") end
    return staged and post("/v1/tx/" .. id .. "/commit", "") or patch("/a/" .. any() .. "?tx=" .. id)
  end
end

local threads = 0
function setup(thread)
  threads = threads + 1
  thread:set("seed", os.time() * 64 + threads)
end

function init(args)
  math.randomseed(seed)
  count = tonumber(args[2]) or count
  local make = args[1] == "tx" and transactions() or fresh[args[1]]
  if not make then
    local made = {}
    for i = 1, 5000 do made[i] = workloads[args[1]]() end
    make = function() return made[math.random(#made)] end
  end
  request = function()
    sent = sent + 1
    return make()
  end
end

function done(summary, latency)
  local errors = summary.errors
  io.write(("RESULT %.0f %.3f %.3f %.1f %d\n"):format(summary.requests / summary.duration * 1e6, latency:percentile(50) / 1000,
    latency:percentile(99) / 1000, latency.max / 1000, errors.connect + errors.read + errors.write + errors.status + errors.timeout))
end
