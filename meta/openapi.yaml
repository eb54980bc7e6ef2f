openapi: 3.1.0
info:
  title: logd
  version: 1.2.0
  description: |
    A transactional JSON document daemon. A commit is one or more writes, applied all or not at all; commits are
    counted from 1. An answer is given only once all that it depends on is on disk.

    - `{path}` and `{prefix}` may hold several segments. Give a generated client the whole path, `/accounts/alice`, which it
      escapes as `%2Faccounts%2Falice`. By hand, write `/v1/docs/accounts/alice`. Any other `%2F` is refused.
    - Where a body is JSON, it may also be `application/yaml`, and `Accept: application/yaml` answers in YAML. Any body
      may have `Content-Encoding: gzip`. Numbers keep their digits, and fields their order.
    - An unknown key or query parameter is a 400, except under `/v1/stream/`, which follows the Durable Streams protocol.
    - Any answer may have a `Logd-Warning` header for each thing in the request that is legal but rarely meant.
    - A restore starts a new timeline, on which counts and seqs may mean other writes. Answers name theirs in `Logd-Timeline`.
      Send it back with a position that you hold, and a restore gives 409 `timeline_changed`.
    - In a cluster, a node that has passed a request on to the leader names that in `Logd-Leader`.
    - Server-sent events are described under `x-events` and not `content`, since a generated client would wait for their end.
servers:
  - url: /
security:
  - {}
  - token: []
tags:
  - { name: documents, description: "Documents, selections and commits." }
  - { name: rules, description: "The indexes, totals, pattern and schema of a prefix." }
  - { name: transactions, description: "Reads and staged writes that commit together." }
  - { name: log, description: "All commits, in order." }
  - { name: streams, description: "The Durable Streams protocol." }
  - { name: service, description: "Status, upkeep and recovery." }

paths:
  /v1/docs/{path}:
    parameters:
      - $ref: "#/components/parameters/path"
      - $ref: "#/components/parameters/tx"
      - $ref: "#/components/parameters/If-Match"
      - $ref: "#/components/parameters/If-None-Match"
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    get:
      operationId: getDocument
      tags: [documents]
      summary: Read or follow a document
      parameters: &documentParameters
        - $ref: "#/components/parameters/at"
        - { name: select, in: query, description: A JSONPath. The answer is the list of values it selects., schema: { type: string } }
        - $ref: "#/components/parameters/stale"
        - $ref: "#/components/parameters/watch"
        - { name: after, in: query, description: "With `watch`, resumes after this count.", schema: { $ref: "#/components/schemas/Count" } }
        - $ref: "#/components/parameters/Last-Event-ID"
      responses: &documentResponses
        "200":
          description: The bare document or, with `watch`, events of LiveEvent.
          headers: &version
            Logd-Timeline: { $ref: "#/components/headers/Logd-Timeline" }
            ETag: { $ref: "#/components/headers/ETag" }
            Logd-Seq: { $ref: "#/components/headers/Logd-Seq" }
            Logd-Hash: { $ref: "#/components/headers/Logd-Hash" }
            Logd-Expires: { $ref: "#/components/headers/Logd-Expires" }
          content:
            application/json: { schema: {} }
            application/yaml: { schema: {} }
          x-events: { $ref: "#/components/schemas/LiveEvent" }
        "304": { description: "`If-None-Match` names this version.", headers: *version }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "410": { $ref: "#/components/responses/Gone" }
        "412": { $ref: "#/components/responses/PreconditionFailed" }
        "422": { $ref: "#/components/responses/Unprocessable" }
        default: { $ref: "#/components/responses/Fault" }
    head:
      operationId: headDocument
      tags: [documents]
      summary: Read a document's version
      parameters: *documentParameters
      responses: *documentResponses
    put:
      operationId: putDocument
      tags: [documents]
      summary: Create or replace a document
      parameters:
        - { name: ttl, in: query, description: Deletes the document after this time., schema: { $ref: "#/components/schemas/Duration" } }
        - { name: expires, in: query, description: Deletes the document at this RFC 3339 time. Not beside `ttl`., schema: { type: string } }
        - $ref: "#/components/parameters/return"
        - $ref: "#/components/parameters/Idempotency-Key"
      requestBody:
        description: The document, taken literally.
        required: true
        content: { application/json: { schema: {}, example: { status: active, balance: 100 } } }
      responses:
        "200": { $ref: "#/components/responses/Committed" }
        "201": { $ref: "#/components/responses/Committed", description: Created. }
        "202": { $ref: "#/components/responses/Staged" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "412": { $ref: "#/components/responses/PreconditionFailed" }
        "422": { $ref: "#/components/responses/Unprocessable" }
        default: { $ref: "#/components/responses/Fault" }
    patch:
      operationId: patchDocument
      tags: [documents]
      summary: Change a document, if conditions hold
      parameters:
        - $ref: "#/components/parameters/wait"
        - $ref: "#/components/parameters/return"
        - $ref: "#/components/parameters/Idempotency-Key"
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/PatchRequest" }
            example: { match: { balance: { $gte: 30 } }, patch: { balance: { $inc: -30 } } }
          application/merge-patch+json: { schema: { description: "Plain RFC 7396, without operators." } }
          application/json-patch+json: { schema: { $ref: "#/components/schemas/JsonPatch" } }
      responses:
        "200": { $ref: "#/components/responses/Committed" }
        "202": { $ref: "#/components/responses/Staged" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "410": { $ref: "#/components/responses/Gone" }
        "412": { $ref: "#/components/responses/PreconditionFailed" }
        "422": { $ref: "#/components/responses/Unprocessable" }
        default: { $ref: "#/components/responses/Fault" }
    delete:
      operationId: deleteDocument
      tags: [documents]
      summary: Remove a document, and keep its history
      parameters: &writeParameters
        - $ref: "#/components/parameters/return"
        - $ref: "#/components/parameters/Idempotency-Key"
      responses:
        "200": { $ref: "#/components/responses/Committed" }
        "202": { $ref: "#/components/responses/Staged" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "412": { $ref: "#/components/responses/PreconditionFailed" }
        "422": { $ref: "#/components/responses/Unprocessable" }
        default: { $ref: "#/components/responses/Fault" }

  /v1/docs/{prefix}/:
    parameters:
      - $ref: "#/components/parameters/prefix"
      - $ref: "#/components/parameters/tx"
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    get:
      operationId: listDocuments
      tags: [documents]
      summary: List, count, total or follow the documents below a prefix
      parameters: &listingParameters
        - { name: match, in: query, content: { application/json: { schema: { $ref: "#/components/schemas/Pattern" } } } }
        - { name: sort, in: query, schema: { $ref: "#/components/schemas/SortText" } }
        - name: after
          in: query
          description: The last page's `next`. With `watch`, the count after which to resume.
          schema: { type: string }
        - name: limit
          in: query
          description: Of a page, 100 unless given; 0 needs `count` or totals. With `watch`, of the whole selection, and at most 10,000.
          schema: { type: integer, minimum: 0 }
        - { name: count, in: query, description: Adds `count`., schema: { type: boolean, default: false } }
        - { name: docs, in: query, description: "`false` leaves `doc` out of each row.", schema: { type: boolean, default: true } }
        - name: depth
          in: query
          description: Only the documents directly below the prefix. Without `match`, `sort` and `watch` it adds `prefixes`, and `limit` counts both.
          schema: { type: integer, const: 1 }
        - { name: fields, in: query, description: "Each `doc` has only these fields, in their places. At most 100.", schema: { $ref: "#/components/schemas/FieldsText" } }
        - { name: group, in: query, description: "Adds `totals`, with a row for each combination of values in these fields. At most 8 fields and 10,000 rows.", schema: { $ref: "#/components/schemas/FieldsText" } }
        - { name: sum, in: query, description: "Adds `totals`, with the exact sums of these fields. At most 8. With `watch`, `sum` and `group` need a `limit` of 0.", schema: { $ref: "#/components/schemas/FieldsText" } }
        - { name: min, in: query, description: "Adds `totals`, with the least value of each field. At most 8. Not with `watch`.", schema: { $ref: "#/components/schemas/FieldsText" } }
        - { name: max, in: query, description: "Adds `totals`, with the greatest value of each field. At most 8. Not with `watch`.", schema: { $ref: "#/components/schemas/FieldsText" } }
        - { name: step, in: query, description: "A number or a duration. Rounds the numbers of the first `group` field down to its multiples.", schema: { type: string, examples: [1d, "0.5"] } }
        - { name: explain, in: query, description: Adds `explain`. Needs the right to read the whole prefix., schema: { type: boolean, default: false } }
        - $ref: "#/components/parameters/at"
        - $ref: "#/components/parameters/stale"
        - $ref: "#/components/parameters/watch"
        - $ref: "#/components/parameters/Last-Event-ID"
      responses: &listingResponses
        "200":
          description: |
            A page or, with `watch`, events of LiveEvent. Without `sort`, a page is in code point order of path, and may be
            short although `next` is not null.
          headers: &timeline { Logd-Timeline: { $ref: "#/components/headers/Logd-Timeline" } }
          content:
            application/json: { schema: { $ref: "#/components/schemas/Listing" } }
          x-events: { $ref: "#/components/schemas/LiveEvent" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "410": { $ref: "#/components/responses/Gone" }
        "422": { $ref: "#/components/responses/Unprocessable" }
        default: { $ref: "#/components/responses/Fault" }
    head: { operationId: headDocuments, tags: [documents], summary: The headers of a listing, parameters: *listingParameters, responses: *listingResponses }
    patch:
      operationId: patchDocuments
      tags: [documents]
      summary: Change the documents of a selection
      description: A commit of one write to a prefix. Needs the right to read and write the whole prefix.
      parameters:
        - $ref: "#/components/parameters/wait"
        - $ref: "#/components/parameters/return"
        - $ref: "#/components/parameters/Idempotency-Key"
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/SelectionRequest" }
            example: { match: { state: ready }, sort: [-/priority], limit: 1, patch: { state: taken } }
      responses:
        "200": { $ref: "#/components/responses/Committed" }
        "202": { $ref: "#/components/responses/Staged" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "410": { $ref: "#/components/responses/Gone" }
        "422": { $ref: "#/components/responses/Unprocessable" }
        default: { $ref: "#/components/responses/Fault" }

  /v1/find:
    parameters:
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    post:
      operationId: findDocuments
      tags: [documents]
      summary: List documents, with the parameters in a body
      description: A read, for a pattern that is too long for a URL. Each key of the body may stand in the URL instead.
      parameters:
        - $ref: "#/components/parameters/Last-Event-ID"
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/FindRequest" } } }
      responses: *listingResponses

  /v1/watch:
    parameters:
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    post:
      operationId: watchSelections
      tags: [documents]
      summary: Follow many selections on one connection
      description: |
        Each event has its selection's `name`. At each `id`, every copy is as of that one commit. `Last-Event-ID` takes the
        place of every `after`. If one selection fails, the last event has the type `error`, and a Problem as its data.
      parameters:
        - $ref: "#/components/parameters/Last-Event-ID"
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/WatchRequest" } } }
      responses:
        "200":
          description: Events of LiveEvent, without an end.
          headers:
            Logd-Timeline: { $ref: "#/components/headers/Logd-Timeline" }
            Logd-Rights:
              description: For a signed token, as with `watch=true`. It changes with what the token may read. Do not resume across a change.
              schema: { type: string }
          content: { text/event-stream: { schema: { type: string } } }
          x-events: { $ref: "#/components/schemas/LiveEvent" }
        "409": { $ref: "#/components/responses/TimelineChanged" }
        "422": { $ref: "#/components/responses/Unprocessable" }
        default: { $ref: "#/components/responses/Fault" }

  /v1/commit:
    parameters:
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    post:
      operationId: commit
      tags: [documents]
      summary: Apply several writes as one commit
      description: |
        Writes apply in order, and a `match` sees the earlier ones. `ifSeq`, `ifHash` and `unless` see the state before
        the commit. Checks alone answer with the current count and no writes.
      parameters:
        - $ref: "#/components/parameters/tx"
        - $ref: "#/components/parameters/wait"
        - $ref: "#/components/parameters/return"
        - $ref: "#/components/parameters/Idempotency-Key"
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/CommitRequest" } } }
      responses:
        "200": { $ref: "#/components/responses/Committed" }
        "202": { $ref: "#/components/responses/Staged" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "410": { $ref: "#/components/responses/Gone" }
        "422": { $ref: "#/components/responses/Unprocessable" }
        default: { $ref: "#/components/responses/Fault" }

  /v1/rules:
    parameters:
      - $ref: "#/components/parameters/stale"
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    get:
      operationId: listRules
      tags: [rules]
      summary: List the rules of all prefixes
      parameters: &allRulesParameters
        - $ref: "#/components/parameters/at"
        - { name: "on", in: query, description: Only the rules that hold on this prefix., schema: { $ref: "#/components/schemas/Prefix" } }
      responses: &allRulesResponses
        "200":
          description: The rules, each with its prefix.
          headers: *timeline
          content: { application/json: { schema: { $ref: "#/components/schemas/AllRules" } } }
        "409": { $ref: "#/components/responses/TimelineChanged" }
        default: { $ref: "#/components/responses/Fault" }
    head: { operationId: headAllRules, tags: [rules], summary: The headers of the list, parameters: *allRulesParameters, responses: *allRulesResponses }

  /v1/rules/{prefix}/:
    parameters:
      - $ref: "#/components/parameters/prefix"
      - $ref: "#/components/parameters/If-Match"
      - $ref: "#/components/parameters/If-None-Match"
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    get:
      operationId: getRules
      tags: [rules]
      summary: Read a prefix's rules
      parameters: &rulesParameters
        - $ref: "#/components/parameters/at"
        - $ref: "#/components/parameters/stale"
      responses: &rulesResponses
        "200":
          description: The rules as they were put.
          headers: &rulesVersion
            Logd-Timeline: { $ref: "#/components/headers/Logd-Timeline" }
            ETag: { $ref: "#/components/headers/ETag" }
          content: { application/json: { schema: { $ref: "#/components/schemas/Rules" } } }
        "304": { description: "`If-None-Match` names this version.", headers: *rulesVersion }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/TimelineChanged" }
        "412": { $ref: "#/components/responses/PreconditionFailed" }
        default: { $ref: "#/components/responses/Fault" }
    head: { operationId: headRules, tags: [rules], summary: Read the version of a prefix's rules, parameters: *rulesParameters, responses: *rulesResponses }
    put:
      operationId: putRules
      tags: [rules]
      summary: Replace a prefix's rules
      description: |
        Builds the indexes and checks the documents while writes go on, which may take minutes. `/v1/status` shows the
        progress. If documents break the rules, `failures` names up to 20, and nothing changes. Needs the right to read
        and write `/`.
      parameters:
        - $ref: "#/components/parameters/Idempotency-Key"
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: "#/components/schemas/Rules", unevaluatedProperties: false }
            example: { indexes: { email: { fields: [/email], unique: true } }, schema: { required: [email] } }
      responses:
        "200": { $ref: "#/components/responses/RulesChanged" }
        "409": { $ref: "#/components/responses/Conflict" }
        "412": { $ref: "#/components/responses/PreconditionFailed" }
        "422": { $ref: "#/components/responses/Unprocessable" }
        default: { $ref: "#/components/responses/Fault" }
    delete:
      operationId: deleteRules
      tags: [rules]
      summary: Remove a prefix's rules
      description: Needs the right to read and write `/`.
      parameters:
        - $ref: "#/components/parameters/Idempotency-Key"
      responses:
        "200": { $ref: "#/components/responses/RulesChanged" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/TimelineChanged" }
        "412": { $ref: "#/components/responses/PreconditionFailed" }
        "422": { $ref: "#/components/responses/Unprocessable" }
        default: { $ref: "#/components/responses/Fault" }

  /v1/tx:
    parameters:
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    post:
      operationId: beginTransaction
      tags: [transactions]
      summary: Begin a transaction
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                timeout: { type: number, exclusiveMinimum: 0, description: Seconds; 60 unless given. }
      responses:
        "201":
          description: Begun. Whoever holds the id can stage into it and commit it.
          headers:
            Logd-Timeline: { $ref: "#/components/headers/Logd-Timeline" }
            Location: { $ref: "#/components/headers/Location" }
          content: { application/json: { schema: { $ref: "#/components/schemas/Begun" } } }
        "409": { $ref: "#/components/responses/TimelineChanged" }
        default: { $ref: "#/components/responses/Fault" }
    get:
      operationId: listTransactions
      tags: [transactions]
      summary: List open transactions
      responses: &transactionsResponses
        "200":
          description: The first 100.
          headers: *timeline
          content: { application/json: { schema: { $ref: "#/components/schemas/OpenTransactions" } } }
        "409": { $ref: "#/components/responses/TimelineChanged" }
        default: { $ref: "#/components/responses/Fault" }
    head: { operationId: headTransactions, tags: [transactions], summary: The headers of the list, responses: *transactionsResponses }

  /v1/tx/{id}:
    parameters:
      - $ref: "#/components/parameters/id"
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    get:
      operationId: getTransaction
      tags: [transactions]
      summary: Read a transaction's status
      responses: &transactionResponses
        "200":
          description: The status.
          headers: *timeline
          content: { application/json: { schema: { $ref: "#/components/schemas/Transaction" } } }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/TimelineChanged" }
        default: { $ref: "#/components/responses/Fault" }
    head: { operationId: headTransaction, tags: [transactions], summary: Whether it is known, responses: *transactionResponses }
    delete:
      operationId: abortTransaction
      tags: [transactions]
      summary: Abort a transaction
      responses:
        "204": { description: Aborted., headers: *timeline }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        default: { $ref: "#/components/responses/Fault" }

  /v1/tx/{id}/commit:
    parameters:
      - $ref: "#/components/parameters/id"
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    post:
      operationId: commitTransaction
      tags: [transactions]
      summary: Commit a transaction
      description: Evaluates every condition now, then commits all, or nothing and aborts. A repeat gives the same receipt.
      parameters: *writeParameters
      responses:
        "200": { $ref: "#/components/responses/Committed" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "410": { $ref: "#/components/responses/Gone" }
        "412": { $ref: "#/components/responses/PreconditionFailed" }
        "422": { $ref: "#/components/responses/Unprocessable" }
        default: { $ref: "#/components/responses/Fault" }

  /v1/log:
    parameters:
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    get:
      operationId: readLog
      tags: [log]
      summary: Read or follow the log
      description: |
        Gives whole commits, each with the entries that the filter selects. The filter is `query`, or the one item made
        of `path`, `prefix`, `stream`, `type` and `tag`. Waiting and following go neither with `tx` nor with `order=desc`.
      parameters: &logParameters
        - { name: after, in: query, description: Counts above this., schema: { type: integer, minimum: 0, default: 0 } }
        - { name: until, in: query, description: Counts up to and including this., schema: { $ref: "#/components/schemas/Count" } }
        - $ref: "#/components/parameters/limit"
        - { name: path, in: query, schema: { $ref: "#/components/schemas/Path" } }
        - { name: prefix, in: query, description: Of documents., schema: { $ref: "#/components/schemas/Prefix" } }
        - { name: stream, in: query, schema: { $ref: "#/components/schemas/StreamOrPrefix" } }
        - { name: type, in: query, description: One of these., schema: { $ref: "#/components/schemas/Labels" } }
        - { name: tag, in: query, description: All of these., schema: { $ref: "#/components/schemas/Labels" } }
        - { name: query, in: query, content: { application/json: { schema: { $ref: "#/components/schemas/Query" } } } }
        - { name: by, in: query, description: The author of the commit., schema: { type: string } }
        - { name: docs, in: query, description: Gives each document's entry `before` and `doc`., schema: { type: boolean } }
        - { name: partial, in: query, description: "Gives what retention and compaction have left, instead of 410.", schema: { type: boolean } }
        - { name: order, in: query, schema: { enum: [asc, desc], default: asc } }
        - { name: wait, in: query, description: "Seconds to wait if there is nothing yet, up to 300.", schema: { type: number, minimum: 0 } }
        - $ref: "#/components/parameters/tx"
        - $ref: "#/components/parameters/stale"
        - $ref: "#/components/parameters/Last-Event-ID"
      responses: &logResponses
        "200":
          description: |
            A page or, with `Accept: text/event-stream`, events that catch up and then follow. An event's `data` is a Commit,
            and its `id` the count. Heartbeats move the id on. With `partial`, an event of that name says that entries may be missing.
          headers: *timeline
          content:
            application/json: { schema: { $ref: "#/components/schemas/LogPage" } }
          x-events: { $ref: "#/components/schemas/Commit" }
        "204": { description: "Events were asked for from `until` or beyond, so none can come.", headers: *timeline }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "410": { $ref: "#/components/responses/Gone" }
        default: { $ref: "#/components/responses/Fault" }
    head: { operationId: headLog, tags: [log], summary: The headers of a page, parameters: *logParameters, responses: *logResponses }
    post:
      operationId: queryLog
      tags: [log]
      summary: Read or follow the log, with the parameters in a body
      description: A read, for a query that is too long for a URL. Each key of the body may stand in the URL instead.
      parameters:
        - $ref: "#/components/parameters/Last-Event-ID"
      requestBody:
        content: { application/json: { schema: { $ref: "#/components/schemas/LogRequest" } } }
      responses: *logResponses

  /v1/streams:
    parameters:
      - { name: prefix, in: query, schema: { $ref: "#/components/schemas/Prefix" } }
      - $ref: "#/components/parameters/afterPath"
      - $ref: "#/components/parameters/limit"
      - $ref: "#/components/parameters/stale"
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    get:
      operationId: listStreams
      tags: [streams]
      summary: List streams
      responses: &streamsResponses
        "200":
          description: A page of at most 1,000, in order of path.
          headers: *timeline
          content: { application/json: { schema: { $ref: "#/components/schemas/Streams" } } }
        "409": { $ref: "#/components/responses/TimelineChanged" }
        default: { $ref: "#/components/responses/Fault" }
    head: { operationId: headStreams, tags: [streams], summary: The headers of the list, responses: *streamsResponses }

  /v1/stream/{path}:
    parameters:
      - $ref: "#/components/parameters/path"
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    put:
      operationId: createStream
      tags: [streams]
      summary: Create or fork a stream
      parameters:
        - { name: Stream-TTL, in: header, description: Seconds of disuse after which it ends., schema: { $ref: "#/components/schemas/Count" } }
        - { name: Stream-Expires-At, in: header, description: When it ends. Not beside a TTL., schema: { $ref: "#/components/schemas/Time" } }
        - { name: Stream-Forked-From, in: header, description: The URL path of the source., schema: { type: string }, example: /v1/stream/payments }
        - { name: Stream-Fork-Offset, in: header, description: Where the fork leaves its source; by default the tail., schema: { type: string } }
        - { name: Stream-Fork-Sub-Offset, in: header, description: Messages or bytes past that offset., schema: { $ref: "#/components/schemas/Count" } }
        - $ref: "#/components/parameters/Stream-Closed"
        - $ref: "#/components/parameters/Idempotency-Key"
      requestBody:
        description: The first content. Its type becomes the stream's.
        content: { "*/*": {} }
      responses:
        "200": { $ref: "#/components/responses/Tail", description: It exists with these settings. }
        "201": { $ref: "#/components/responses/Tail", description: Created. }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "422": { $ref: "#/components/responses/Unprocessable" }
        default: { $ref: "#/components/responses/Fault" }
    post:
      operationId: appendToStream
      tags: [streams]
      summary: Append to a stream, or close it
      parameters:
        - { name: If-Match, in: header, description: "The tail offset in quotes, or `*`. Not beside `Producer-*`.", schema: { type: string } }
        - { name: Stream-Seq, in: header, description: Must sort after the last one given., schema: { type: string } }
        - { name: Producer-Id, in: header, description: The three `Producer-*` headers come together., schema: { type: string } }
        - { name: Producer-Epoch, in: header, schema: { $ref: "#/components/schemas/Count" } }
        - { name: Producer-Seq, in: header, schema: { $ref: "#/components/schemas/Count" } }
        - $ref: "#/components/parameters/Stream-Closed"
        - $ref: "#/components/parameters/Idempotency-Key"
      requestBody:
        description: Of the stream's type. To a JSON stream, an array is several messages.
        content: { "*/*": {} }
      responses:
        "200": { $ref: "#/components/responses/Tail", description: Appended for a producer. }
        "204": { $ref: "#/components/responses/Tail", description: "Appended, closed, or a producer's duplicate." }
        "403":
          description: "`producer_fenced`: the producer has a later epoch. Or `forbidden`."
          headers:
            Logd-Timeline: { $ref: "#/components/headers/Logd-Timeline" }
            Producer-Epoch: { $ref: "#/components/headers/Producer-Epoch" }
          content: &problem { application/problem+json: { schema: { $ref: "#/components/schemas/Problem" } } }
        "404": { $ref: "#/components/responses/NotFound" }
        "409":
          description: "`stream_closed`; `stream_conflict`, for another type or a stale `Stream-Seq`; `producer_gap`; `timeline_changed`."
          headers:
            Logd-Timeline: { $ref: "#/components/headers/Logd-Timeline" }
            ETag: { $ref: "#/components/headers/ETag" }
            Stream-Next-Offset: { $ref: "#/components/headers/Stream-Next-Offset" }
            Stream-Closed: { $ref: "#/components/headers/Stream-Closed" }
            Producer-Expected-Seq: { schema: { $ref: "#/components/schemas/Count" } }
            Producer-Received-Seq: { schema: { $ref: "#/components/schemas/Count" } }
          content: *problem
        "410": { $ref: "#/components/responses/Gone" }
        "412":
          description: "`precondition_failed`: the tail has moved."
          headers:
            Logd-Timeline: { $ref: "#/components/headers/Logd-Timeline" }
            ETag: { $ref: "#/components/headers/ETag" }
            Stream-Next-Offset: { $ref: "#/components/headers/Stream-Next-Offset" }
          content: *problem
        "422": { $ref: "#/components/responses/Unprocessable" }
        default: { $ref: "#/components/responses/Fault" }
    get:
      operationId: readStream
      tags: [streams]
      summary: Read or follow a stream
      parameters:
        - { name: offset, in: query, description: "`-1` for the start, `now`, or a `Stream-Next-Offset`.", schema: { type: string, default: "-1" } }
        - { name: live, in: query, description: Needs an `offset`., schema: { enum: [long-poll, sse] } }
        - { name: cursor, in: query, description: The last `Stream-Cursor`., schema: { type: string } }
        - $ref: "#/components/parameters/stale"
        - $ref: "#/components/parameters/If-None-Match"
      responses:
        "200":
          description: A chunk, of the stream's type, or `data` and `control` events.
          headers: &chunk
            Logd-Timeline: { $ref: "#/components/headers/Logd-Timeline" }
            ETag: { $ref: "#/components/headers/ETag" }
            Stream-Next-Offset: { $ref: "#/components/headers/Stream-Next-Offset" }
            Stream-Closed: { $ref: "#/components/headers/Stream-Closed" }
            Stream-Up-To-Date: { description: The chunk reaches the tail., schema: { const: true } }
            Stream-Cursor: { description: For the next live read., schema: { type: string } }
            Stream-SSE-Data-Encoding: { description: For events of a binary stream., schema: { const: base64 } }
          content:
            application/json: { schema: { type: array } }
            text/event-stream: { schema: { type: string } }
            "*/*": {}
        "204": { description: A long poll found nothing., headers: *chunk }
        "304": { description: "`If-None-Match` names this chunk.", headers: *chunk }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/TimelineChanged" }
        "410": { $ref: "#/components/responses/Gone" }
        default: { $ref: "#/components/responses/Fault" }
    head:
      operationId: headStream
      tags: [streams]
      summary: Read a stream's tail and settings, without extending its life
      description: For a fork, `Logd-Forked-From` names its source, if the token may read that.
      responses:
        "200": { $ref: "#/components/responses/Tail" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/TimelineChanged" }
        "410": { $ref: "#/components/responses/Gone" }
        default: { $ref: "#/components/responses/Fault" }
    delete:
      operationId: deleteStream
      tags: [streams]
      summary: Delete a stream
      parameters:
        - $ref: "#/components/parameters/Idempotency-Key"
      responses:
        "204": { description: Deleted., headers: { Logd-Timeline: { $ref: "#/components/headers/Logd-Timeline" }, Idempotent-Replayed: { $ref: "#/components/headers/Idempotent-Replayed" } } }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/TimelineChanged" }
        "410": { $ref: "#/components/responses/Gone" }
        "422": { $ref: "#/components/responses/Unprocessable" }
        default: { $ref: "#/components/responses/Fault" }

  /v1/status:
    parameters:
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    get:
      operationId: getStatus
      tags: [service]
      summary: Read the daemon's status
      responses: &statusResponses
        "200":
          description: The status.
          headers: *timeline
          content: { application/json: { schema: { $ref: "#/components/schemas/Status" } } }
        "409": { $ref: "#/components/responses/TimelineChanged" }
        default: { $ref: "#/components/responses/Fault" }
    head: { operationId: headStatus, tags: [service], summary: The headers of the status, responses: *statusResponses }

  /v1/backup:
    parameters:
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    get:
      operationId: backUp
      tags: [service]
      summary: Take a backup
      description: Needs the right to read and write `/`.
      parameters:
        - name: Logd-Format
          in: header
          description: The newest format of data directory that you can read. Format 1 comes without its index.
          schema: { type: integer, minimum: 1, default: 1 }
      responses: &backupResponses
        "200": { description: A data directory as of one commit., headers: *timeline, content: { application/x-tar: {} } }
        "409": { $ref: "#/components/responses/TimelineChanged" }
        default: { $ref: "#/components/responses/Fault" }
    head: { operationId: headBackup, tags: [service], summary: Whether a backup may be asked for, responses: *backupResponses }

  /v1/compact:
    parameters:
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    post:
      operationId: compact
      tags: [service]
      summary: Drop old history
      description: Needs the right to read and write `/`.
      parameters:
        - { name: before, in: query, required: true, schema: { $ref: "#/components/schemas/Position" } }
      responses:
        "200":
          description: What was dropped.
          headers: *timeline
          content: { application/json: { schema: { $ref: "#/components/schemas/Compaction" } } }
        "409": { $ref: "#/components/responses/TimelineChanged" }
        default: { $ref: "#/components/responses/Fault" }

  /v1/undo:
    parameters:
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    post:
      operationId: undo
      tags: [service]
      summary: Undo commits
      description: |
        One new commit gives each document that those commits changed its value from before them. If one has changed since,
        the answer is 409 `seq_mismatch`. Needs the right to read the whole prefix and, except for a dry run, to write it.
      parameters:
        - $ref: "#/components/parameters/Idempotency-Key"
      requestBody:
        required: true
        content: { application/json: { schema: { $ref: "#/components/schemas/UndoRequest" } } }
      responses:
        "200":
          description: What was undone, or would be.
          headers:
            Logd-Timeline: { $ref: "#/components/headers/Logd-Timeline" }
            Idempotent-Replayed: { $ref: "#/components/headers/Idempotent-Replayed" }
          content: { application/json: { schema: { $ref: "#/components/schemas/UndoReport" } } }
        "409": { $ref: "#/components/responses/Conflict" }
        "410": { $ref: "#/components/responses/Gone" }
        "422": { $ref: "#/components/responses/Unprocessable" }
        default: { $ref: "#/components/responses/Fault" }

  /v1/erase:
    parameters:
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    post:
      operationId: erase
      tags: [service]
      summary: Delete a document, a stream, or all below a prefix, with all its past
      description: Answers once its values have left the files, which may take long. Needs the right to read and write `/`.
      parameters:
        - $ref: "#/components/parameters/Idempotency-Key"
      requestBody:
        required: true
        content:
          application/json:
            schema:
              oneOf:
                - $ref: "#/components/schemas/Target"
                  unevaluatedProperties: false
                  properties:
                    put: { description: "The document then gets this value, in the same commit." }
                    ifSeq: { $ref: "#/components/schemas/Count" }
                - type: object
                  required: [prefix]
                  additionalProperties: false
                  properties:
                    prefix: { $ref: "#/components/schemas/Prefix", description: "Not `/`. After a failure, send the request again." }
      responses:
        "200":
          description: A receipt or, for a prefix, how many paths were erased and the last commit.
          headers:
            Logd-Timeline: { $ref: "#/components/headers/Logd-Timeline" }
            Idempotent-Replayed: { $ref: "#/components/headers/Idempotent-Replayed" }
          content:
            application/json:
              schema:
                oneOf:
                  - $ref: "#/components/schemas/Receipt"
                  - type: object
                    required: [erased, commit]
                    properties:
                      erased: { $ref: "#/components/schemas/Count" }
                      commit: { $ref: "#/components/schemas/Count" }
        "404": { $ref: "#/components/responses/NotFound" }
        "409": { $ref: "#/components/responses/Conflict" }
        "422": { $ref: "#/components/responses/Unprocessable" }
        default: { $ref: "#/components/responses/Fault" }

  /v1/usage/{prefix}/:
    parameters:
      - $ref: "#/components/parameters/prefix"
      - $ref: "#/components/parameters/stale"
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    get:
      operationId: getUsage
      tags: [service]
      summary: Count what lies below a prefix
      description: A scan of the index. Needs the right to read the prefix.
      responses: &usageResponses
        "200":
          description: The counts.
          headers: *timeline
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Usage"
                required: [prefixes]
                properties:
                  prefixes:
                    description: The 100 largest prefixes one level down, largest first.
                    type: array
                    items: { $ref: "#/components/schemas/Usage" }
        "409": { $ref: "#/components/responses/TimelineChanged" }
        default: { $ref: "#/components/responses/Fault" }
    head: { operationId: headUsage, tags: [service], summary: The headers of the counts, responses: *usageResponses }

  /v1/cluster/members/{name}:
    parameters:
      - { name: name, in: path, required: true, schema: { type: string } }
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    put:
      operationId: putMember
      tags: [service]
      summary: Add a node to the cluster
      requestBody:
        required: true
        content:
          application/json:
            schema: { type: object, required: [address], properties: { address: { $ref: "#/components/schemas/Address" } } }
      responses: &memberResponses
        "200":
          description: The members after the change.
          headers: *timeline
          content:
            application/json:
              schema: { type: object, required: [members], properties: { members: { $ref: "#/components/schemas/Members" } } }
        "404": { $ref: "#/components/responses/NotFound", description: "`not_found`: this is a single node." }
        "409": { $ref: "#/components/responses/TimelineChanged" }
        default: { $ref: "#/components/responses/Fault" }
    delete: { operationId: deleteMember, tags: [service], summary: Remove a node from the cluster, responses: *memberResponses }

  /healthz:
    get:
      operationId: getHealth
      tags: [service]
      summary: Whether the daemon is well
      security: []
      responses: &healthResponses
        "200":
          description: It is.
          content: { application/json: { schema: { type: object, required: [status], properties: { status: { const: ok } } } } }
        "4XX": { $ref: "#/components/responses/Fault" }
        "503": { $ref: "#/components/responses/Fault", description: "`unavailable`: a sync has failed, checkpoints are failing, or the token file cannot be read." }
        default: { $ref: "#/components/responses/Fault" }
    head: { operationId: headHealth, tags: [service], summary: Whether the daemon is well, security: [], responses: *healthResponses }

  /metrics:
    parameters:
      - $ref: "#/components/parameters/Logd-Timeline"
      - $ref: "#/components/parameters/timeline"
    get:
      operationId: getMetrics
      tags: [service]
      summary: Read the metrics
      description: A signed token gets 403. Only a token that may read `/` gets the metrics by token.
      responses: &metricsResponses
        "200": { description: The Prometheus text format., headers: *timeline, content: { text/plain: {} } }
        "409": { $ref: "#/components/responses/TimelineChanged" }
        default: { $ref: "#/components/responses/Fault" }
    head: { operationId: headMetrics, tags: [service], summary: The headers of the metrics, responses: *metricsResponses }

  /openapi.yaml:
    get:
      operationId: getOpenApi
      tags: [service]
      summary: Read this file
      security: []
      responses: &openApiResponses
        "200": { description: This file., content: { application/yaml: {} } }
        "4XX": { $ref: "#/components/responses/Fault" }
        default: { $ref: "#/components/responses/Fault" }
    head: { operationId: headOpenApi, tags: [service], summary: The headers of this file, security: [], responses: *openApiResponses }

  /:
    get:
      operationId: getConsole
      tags: [service]
      summary: Open the console
      security: []
      responses: &consoleResponses
        "200": { description: A page that loads its other files from `/console/`., content: { text/html: {} } }
        "4XX": { $ref: "#/components/responses/Fault" }
        default: { $ref: "#/components/responses/Fault" }
    head: { operationId: headConsole, tags: [service], summary: The headers of the console, security: [], responses: *consoleResponses }

components:
  securitySchemes:
    token: { type: http, scheme: bearer, description: "Needed if the daemon runs with `--tokens` or `--jwt-keys`. It is a stored token from `logd token create`, or a JWT." }

  parameters:
    path: { name: path, in: path, required: true, description: "The whole path, with its first slash.", schema: { type: string }, example: /accounts/alice }
    prefix: { name: prefix, in: path, required: true, description: "With its first slash, and without its last. Empty for all.", schema: { type: string }, example: /accounts }
    id: { name: id, in: path, required: true, schema: { type: string } }
    tx:
      name: tx
      in: query
      description: |
        A transaction's id. A write is staged, unevaluated. A read is as of the transaction's start, with its staged
        writes for documents and listings, and becomes a condition of its commit.
      schema: { type: string }
    at: { name: at, in: query, description: Reads the past. Not beside `tx`., schema: { $ref: "#/components/schemas/Position" } }
    afterPath: { name: after, in: query, description: The last page's `next`., schema: { $ref: "#/components/schemas/Path" } }
    limit: { name: limit, in: query, schema: { type: integer, minimum: 1, default: 100 } }
    return: { name: return, in: query, description: Adds each document's new value to the receipt. Not when staging., schema: { const: docs } }
    stale: { name: stale, in: query, description: "In a cluster, reads this node's own copy, which may lag.", schema: { type: boolean, default: false } }
    wait:
      name: wait
      in: query
      description: While a `match`, `count` or `sum` is false, wait up to this many seconds for it to hold; at most 300. Not beside `tx`.
      schema: { type: number, minimum: 0 }
    watch:
      name: watch
      in: query
      description: Follows the selection by server-sent events. With `sort` it needs `limit`. Not beside `at`, `tx` or `$now`.
      schema: { type: boolean, default: false }
    Logd-Timeline: { name: Logd-Timeline, in: header, description: The timeline that the request's positions are from., schema: { type: string } }
    timeline: { name: timeline, in: query, description: "As `Logd-Timeline`, for a client that cannot set headers.", schema: { type: string } }
    If-Match: { name: If-Match, in: header, description: "ETags, or `*` (RFC 9110).", schema: { type: string } }
    If-None-Match: { name: If-None-Match, in: header, description: "ETags, or `*` (RFC 9110).", schema: { type: string } }
    Last-Event-ID: { name: Last-Event-ID, in: header, description: Resumes events after this count., schema: { $ref: "#/components/schemas/Count" } }
    Idempotency-Key:
      name: Idempotency-Key
      in: header
      description: The same request with the same key gets the first answer again, and writes nothing. Up to 256 bytes of UTF-8.
      schema: { type: string, minLength: 1, maxLength: 256 }
    Stream-Closed: { name: Stream-Closed, in: header, description: "`true` closes the stream after this content.", schema: { type: boolean } }

  headers:
    ETag: { description: "Opaque and strong. JSON and YAML have one each, and `If-Match` takes either.", schema: { type: string } }
    Location: { description: Of what was created., schema: { type: string } }
    Logd-Seq: { description: The count of the last commit that wrote the path; 0 if none did., schema: { $ref: "#/components/schemas/Count" } }
    Logd-Hash: { description: Chained over the path's history; empty if it was never written., schema: { type: string } }
    Logd-Expires: { description: "When the document will be deleted, if it has a deadline.", schema: { $ref: "#/components/schemas/Time" } }
    Logd-Timeline: { description: The store's timeline. Absent while a cluster has not agreed on one., schema: { type: string } }
    Logd-Warning: { description: "The request is legal but rarely meant; this says why. With `--strict`, some kinds are a 400.", schema: { type: string } }
    Idempotent-Replayed: { description: This is the answer to an earlier copy of the request., schema: { const: true } }
    Stream-Next-Offset: { description: Where to read on; after a write the tail., schema: { type: string } }
    Stream-Closed: { description: Nothing will follow., schema: { const: true } }
    Producer-Epoch: { description: The producer's latest., schema: { $ref: "#/components/schemas/Count" } }

  responses:
    Committed:
      description: On disk. The version headers come with a write to one document's URL.
      headers:
        Logd-Timeline: { $ref: "#/components/headers/Logd-Timeline" }
        ETag: { $ref: "#/components/headers/ETag" }
        Logd-Seq: { $ref: "#/components/headers/Logd-Seq" }
        Logd-Hash: { $ref: "#/components/headers/Logd-Hash" }
        Logd-Warning: { $ref: "#/components/headers/Logd-Warning" }
        Idempotent-Replayed: { $ref: "#/components/headers/Idempotent-Replayed" }
      content: { application/json: { schema: { $ref: "#/components/schemas/Receipt" } } }
    Staged:
      description: Staged. Nothing is promised until the transaction commits.
      headers:
        Logd-Timeline: { $ref: "#/components/headers/Logd-Timeline" }
        Logd-Warning: { $ref: "#/components/headers/Logd-Warning" }
        Idempotent-Replayed: { $ref: "#/components/headers/Idempotent-Replayed" }
      content:
        application/json:
          schema: { $ref: "#/components/schemas/Staging" }
    RulesChanged:
      description: On disk, and in force. A PUT gives the new ETag.
      headers:
        Logd-Warning: { $ref: "#/components/headers/Logd-Warning" }
        Logd-Timeline: { $ref: "#/components/headers/Logd-Timeline" }
        ETag: { $ref: "#/components/headers/ETag" }
        Idempotent-Replayed: { $ref: "#/components/headers/Idempotent-Replayed" }
      content:
        application/json:
          schema: { type: object, required: [commit], properties: { commit: { $ref: "#/components/schemas/Count" } } }
    Tail:
      description: The stream as it is now.
      headers:
        Logd-Timeline: { $ref: "#/components/headers/Logd-Timeline" }
        ETag: { description: "The tail offset in quotes, for `If-Match`.", schema: { type: string } }
        Location: { $ref: "#/components/headers/Location" }
        Stream-Next-Offset: { $ref: "#/components/headers/Stream-Next-Offset" }
        Stream-Closed: { $ref: "#/components/headers/Stream-Closed" }
        Stream-TTL: { description: For HEAD., schema: { $ref: "#/components/schemas/Count" } }
        Stream-Expires-At: { description: For HEAD., schema: { $ref: "#/components/schemas/Time" } }
        Producer-Epoch: { $ref: "#/components/headers/Producer-Epoch" }
        Producer-Seq: { description: The producer's latest., schema: { $ref: "#/components/schemas/Count" } }
        Idempotent-Replayed: { $ref: "#/components/headers/Idempotent-Replayed" }
    NotFound: { description: "`not_found`, `tx_unknown`.", headers: *version, content: *problem }
    Conflict:
      description: |
        A condition is false: `match_failed`, `seq_mismatch`, `hash_mismatch`, `query_matched`, `read_conflict`,
        `count_mismatch`, `sum_mismatch`. A unique index has the value already: `not_unique`.
        The transaction has ended: `tx_aborted`, `tx_committed`. The stream refuses: `stream_closed`, `stream_conflict`.
        The store was restored: `timeline_changed`.
      headers: *version
      content: *problem
    TimelineChanged:
      description: "`timeline_changed`: the timeline that was sent is not the store's, or a restore has lost the stream's offset."
      headers: *timeline
      content: *problem
    Gone: { description: "`compacted`: the history needed was dropped. `erased`: it was erased. `stream_gone`: the stream was deleted.", headers: *timeline, content: *problem }
    PreconditionFailed: { description: "`precondition_failed`: a condition in a header is false.", headers: *version, content: *problem }
    Unprocessable:
      description: |
        `patch_failed`: the patch does not fit. `match_error`: it cannot be evaluated. `id_reused`: another request had this id.
        `rule_failed`: a document breaks the rules of its prefix. `needs_index`: the selection would scan more than `--max-scan`.
      headers: *version
      content: *problem
    Fault:
      description: |
        What any request may meet.

        | status | code |
        |---|---|
        | 400 | `invalid_request`, `invalid_path`, `invalid_match`, `invalid_patch`, `invalid_rules` |
        | 401, 403 | `unauthenticated`, `forbidden` |
        | 405, 408, 413, 415 | `method_not_allowed`, `timeout`, `too_large`, `unsupported_media_type` |
        | 429, 503, 507 | `overloaded`, `unavailable`, `disk_full`: nothing was written; try later |
        | 500 | `outcome_unknown`: retry with the same id. `damaged`: a stored file has changed |
      headers:
        Logd-Timeline: { $ref: "#/components/headers/Logd-Timeline" }
        Allow: { description: "With 405, and with a write to a prefix.", schema: { type: string } }
        Retry-After: { description: "With 429, 503 and 507.", schema: { type: integer } }
        WWW-Authenticate: { description: With 401., schema: { const: Bearer } }
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
            properties: { status: { enum: [400, 401, 403, 405, 408, 413, 415, 429, 500, 503, 507] } }

  schemas:
    Count: { type: integer, format: int64, minimum: 0 }
    Time: { type: string, format: date-time }
    Duration: { type: string, pattern: "^[-+]?[0-9]+(ms|s|m|h|d)$", examples: [30s] }
    FieldsText: { type: string, description: JSON Pointers with commas between., examples: ["/title,/owner/name"] }
    Fields: { oneOf: [{ $ref: "#/components/schemas/FieldsText" }, { type: array, items: { type: string } }] }
    Sums:
      description: The pattern that the sum of each field must match, by JSON Pointer.
      type: object
      minProperties: 1
      maxProperties: 8
      additionalProperties: { $ref: "#/components/schemas/Pattern" }
    SortText:
      description: |
        Fields with commas between. Each is a JSON Pointer or `path`, with `-` before it for descending. The order is
        absent, null, false, true, numbers, strings, and then arrays and objects. Ties go by ascending path.
      type: string
      examples: ["-/priority,/runAt"]
    Sort: { oneOf: [{ $ref: "#/components/schemas/SortText" }, { type: array, items: { type: string } }] }
    Position:
      description: A commit's count, or a time. Beyond the newest commit is a 400.
      oneOf: [{ $ref: "#/components/schemas/Count" }, { $ref: "#/components/schemas/Time" }]
    Path: { type: string, pattern: "^(/[^/]+)+$", description: "At most 1,024 bytes. No control characters, and no segment `.` or `..`." }
    Prefix: { type: string, pattern: "^(/[^/]+)*/$" }
    StreamOrPrefix: { type: string, pattern: "^/", description: "One stream or, if it ends in `/`, all streams below it." }
    Next: { type: [string, "null"], description: The next page's `after`; null at the end. }
    Labels: { type: array, items: { type: string, minLength: 1 } }
    Address: { type: string, description: "`HOST:PORT`" }

    Pattern:
      description: |
        A scalar must be equal, null means null or absent, an array matches element by element, and an object matches
        by the fields it names. Operators: `$eq`, `$ne`, `$in`, `$gt`, `$gte`, `$lt`, `$lte`, `$exists`, `$type`,
        `$glob`, `$regex`, `$size`, `$keys`, `$every`, `$some`, `$subtree`, `$and`, `$or`, `$not`, `$jsonpath`.
        A comparison's bound may be `{"$now": "30s"}` or `{"$now": 0}`: the daemon's time plus that, in milliseconds since 1970.
    JsonPatch:
      description: RFC 6902.
      type: array
      items:
        type: object
        required: [op, path]
        properties:
          op: { enum: [add, remove, replace, move, copy, test] }
          path: { type: string }
          from: { type: string }
          value: {}
    Query:
      description: An entry matches if it fits every key of some item.
      type: array
      minItems: 1
      items:
        type: object
        minProperties: 1
        additionalProperties: false
        properties:
          types: { $ref: "#/components/schemas/Labels", description: One of these. }
          tags: { $ref: "#/components/schemas/Labels", description: All of these. }
          path: { $ref: "#/components/schemas/Path" }
          prefix: { $ref: "#/components/schemas/Prefix", description: Of documents. }
          stream: { $ref: "#/components/schemas/StreamOrPrefix" }
          by: { type: string, description: The author of the commit. }
    Unless:
      description: Fails the commit if an entry after the count matches.
      type: array
      items:
        type: object
        required: [query]
        additionalProperties: false
        properties:
          query: { $ref: "#/components/schemas/Query" }
          after: { $ref: "#/components/schemas/Count", description: "Without it, all history counts." }
          match:
            $ref: "#/components/schemas/Pattern"
            description: For a query of one item with only a `prefix`. Counts only documents that matched at `after`, or match now.

    Target:
      oneOf: [{ $ref: "#/components/schemas/DocumentTarget" }, { $ref: "#/components/schemas/StreamTarget" }]
    DocumentTarget: { type: object, required: [path], properties: { path: { $ref: "#/components/schemas/Path" }, stream: false, prefix: false } }
    StreamTarget: { type: object, required: [stream], properties: { stream: { $ref: "#/components/schemas/Path" }, path: false, prefix: false } }
    PrefixTarget: { type: object, required: [prefix], properties: { prefix: { $ref: "#/components/schemas/Prefix" }, path: false, stream: false } }
    PathOrStream:
      description: A target in an answer. It has exactly one of the two.
      type: object
      properties:
        path: { $ref: "#/components/schemas/Path" }
        stream: { $ref: "#/components/schemas/Path" }
    Change:
      description: At most one action. With none it is a check, which needs a condition and goes in a commit or transaction.
      allOf: [{ $ref: "#/components/schemas/Edit" }]
      type: object
      properties:
        put: { description: "The new value, taken literally." }
        ifSeq: { $ref: "#/components/schemas/Count" }
        ifHash: { type: string }
    Edit:
      description: The fields that a write to one document shares with a write to a selection.
      type: object
      properties:
        patch: { description: "RFC 7396 with the operators `$set`, `$inc`, `$default`, `$now`, `$push`, `$add`, `$pull` and `$update`.", not: { type: "null" } }
        jsonPatch: { $ref: "#/components/schemas/JsonPatch" }
        delete: { const: true }
        ttl:
          description: Deletes the document after this time; null takes its deadline away. It may stand beside an action, or alone.
          oneOf: [{ $ref: "#/components/schemas/Duration" }, { type: "null" }]
        expires: { type: [string, "null"], description: "In place of `ttl`, the deadline as an RFC 3339 time." }
        match: { $ref: "#/components/schemas/Pattern" }
        type: { type: string }
        tags: { $ref: "#/components/schemas/Labels" }
        id: { type: string, description: Makes the write safe to retry. }
    WriteTarget:
      oneOf: [{ $ref: "#/components/schemas/Target" }, { $ref: "#/components/schemas/PrefixTarget" }]
    Selecting:
      description: |
        For a write to a prefix. It selects the documents that satisfy `match`, as the commit's earlier writes leave them,
        and applies `patch`, `jsonPatch`, `delete` or `ttl` to each. With `count` or `sum` and no action it is a check.
      type: object
      properties:
        depth: { type: integer, const: 1, description: Only the documents directly below the prefix. }
        sum: { $ref: "#/components/schemas/Sums", description: "For a check without `limit`. Any count will then do, unless `count` is given." }
        sort: { $ref: "#/components/schemas/Sort" }
        limit: { type: integer, minimum: 1, description: Needed with an action. }
        skipFailed: { type: boolean, description: "Passes over each document that the patch does not fit, or that would then break its schema or `match`." }
        count: { $ref: "#/components/schemas/Pattern", description: 'For how many were selected; `{"$gte": 1}` unless given.' }
    Write:
      allOf:
        - $ref: "#/components/schemas/WriteTarget"
        - $ref: "#/components/schemas/Change"
        - $ref: "#/components/schemas/Selecting"
      properties:
        append: { description: An action for a stream. One JSON message; an array is one too. }
    PatchRequest:
      allOf: [{ $ref: "#/components/schemas/Change" }]
      unevaluatedProperties: false
      properties:
        path: { $ref: "#/components/schemas/Path", description: Must be the URL's. }
        unless: { $ref: "#/components/schemas/Unless" }
    SelectionRequest:
      allOf: [{ $ref: "#/components/schemas/Edit" }, { $ref: "#/components/schemas/Selecting" }]
      unevaluatedProperties: false
      properties:
        prefix: { $ref: "#/components/schemas/Prefix", description: Must be the URL's. }
        unless: { $ref: "#/components/schemas/Unless" }
    CommitRequest:
      type: object
      required: [writes]
      additionalProperties: false
      properties:
        writes: { type: array, items: { $ref: "#/components/schemas/Write", unevaluatedProperties: false } }
        unless: { $ref: "#/components/schemas/Unless" }
    FindRequest:
      description: The parameters of `GET /v1/docs/{prefix}/`.
      type: object
      required: [prefix]
      additionalProperties: false
      properties:
        prefix: { $ref: "#/components/schemas/Prefix" }
        match: { $ref: "#/components/schemas/Pattern" }
        sort: { $ref: "#/components/schemas/Sort" }
        after: { type: [string, integer, "null"], description: "The last page's `next`. With `watch`, a commit's count." }
        limit: { type: integer, minimum: 0, description: 100 unless given. }
        count: { type: boolean }
        docs: { type: boolean }
        depth: { type: integer, const: 1 }
        fields: { $ref: "#/components/schemas/Fields" }
        group: { $ref: "#/components/schemas/Fields" }
        sum: { $ref: "#/components/schemas/Fields" }
        min: { $ref: "#/components/schemas/Fields" }
        max: { $ref: "#/components/schemas/Fields" }
        step: { type: [number, string], description: A number or a duration. }
        explain: { type: boolean }
        watch: { type: boolean }
        at: { $ref: "#/components/schemas/Position" }
        tx: { type: string }
        stale: { type: boolean }
    WatchRequest:
      type: object
      required: [selections]
      additionalProperties: false
      properties:
        selections:
          description: By names of 1 to 100 characters.
          type: object
          minProperties: 1
          maxProperties: 100
          additionalProperties: { $ref: "#/components/schemas/Watched" }
        stale: { type: boolean }
    Watched:
      description: Either `path`, which goes only with `after`, or `prefix` and the parameters of a live selection.
      type: object
      additionalProperties: false
      properties:
        path: { $ref: "#/components/schemas/Path" }
        prefix: { $ref: "#/components/schemas/Prefix" }
        match: { $ref: "#/components/schemas/Pattern" }
        sort: { $ref: "#/components/schemas/Sort" }
        after: { $ref: "#/components/schemas/Count", description: The commit as of which you have a copy. }
        limit: { type: integer, minimum: 0 }
        docs: { type: boolean }
        depth: { type: integer, const: 1 }
        fields: { $ref: "#/components/schemas/Fields" }
        group: { $ref: "#/components/schemas/Fields" }
        sum: { $ref: "#/components/schemas/Fields" }
        step: { type: [number, string], description: A number or a duration. }
    LogRequest:
      description: The parameters of `GET /v1/log`.
      type: object
      additionalProperties: false
      properties:
        after: { $ref: "#/components/schemas/Count" }
        until: { $ref: "#/components/schemas/Count" }
        limit: { type: integer, minimum: 1 }
        path: { $ref: "#/components/schemas/Path" }
        prefix: { $ref: "#/components/schemas/Prefix" }
        stream: { $ref: "#/components/schemas/StreamOrPrefix" }
        type: &oneOrMoreLabels { oneOf: [{ type: string }, { $ref: "#/components/schemas/Labels" }] }
        tag: *oneOrMoreLabels
        by: { type: string }
        docs: { type: boolean }
        partial: { type: boolean }
        query: { $ref: "#/components/schemas/Query" }
        order: { enum: [asc, desc] }
        wait: { type: number, minimum: 0 }
        tx: { type: string }
        stale: { type: boolean }

    Staging:
      description: Has only `tx` and `txSeq`. It names a receipt's fields so that generated types can read either without a test.
      type: object
      required: [tx, txSeq]
      maxProperties: 2
      properties:
        tx: { type: string }
        txSeq: { $ref: "#/components/schemas/Count" }
        commit: { $ref: "#/components/schemas/Count" }
        time: { $ref: "#/components/schemas/Time" }
        writes: { $ref: "#/components/schemas/Written" }
    Receipt:
      type: object
      required: [commit, time, writes]
      properties:
        commit: { $ref: "#/components/schemas/Count" }
        time: { $ref: "#/components/schemas/Time" }
        writes: { $ref: "#/components/schemas/Written" }
        skipped: { $ref: "#/components/schemas/Skipped" }
    Skipped:
      description: The first documents that `skipFailed` passed over, and why.
      type: array
      maxItems: 20
      items:
        type: object
        required: [path, code, detail]
        properties: { path: { $ref: "#/components/schemas/Path" }, code: { type: string }, detail: { type: string } }
    Written:
      type: array
      items:
        allOf: [{ $ref: "#/components/schemas/PathOrStream" }]
        required: [seq]
        properties:
          seq: { $ref: "#/components/schemas/Count" }
          hash: { type: string, description: Left out if the token may not read the target. }
          doc: { description: With `return=docs`. }
          expires: { $ref: "#/components/schemas/Time" }
    Row:
      type: object
      required: [path, seq]
      properties:
        path: { $ref: "#/components/schemas/Path" }
        seq: { $ref: "#/components/schemas/Count" }
        doc: { description: Left out with `docs=false`. }
        expires: { $ref: "#/components/schemas/Time" }
    Listing:
      type: object
      required: [docs, next, commit]
      properties:
        docs: { type: array, items: { $ref: "#/components/schemas/Row" } }
        next: { $ref: "#/components/schemas/Next" }
        commit: { $ref: "#/components/schemas/Count", description: "Pass it as `at` to keep later pages consistent. With `sort`, `next` does that." }
        count: { $ref: "#/components/schemas/Count", description: "How many documents match, on all pages together." }
        totals: { type: array, items: { $ref: "#/components/schemas/Total" }, description: "Over all pages together, in the sort order of their groups." }
        prefixes: { type: array, items: { $ref: "#/components/schemas/Prefix" }, description: "With `depth`, those one level down that hold any document." }
        explain:
          type: object
          required: [index, examined]
          properties:
            index: { type: [string, "null"], description: The index that served; null for a scan. }
            examined: { $ref: "#/components/schemas/Count", description: Documents and index entries that were looked at. }
        damaged: { $ref: "#/components/schemas/Damaged" }
    Total:
      description: The totals of one group. Without `group` there is always one, whose `group` is empty.
      type: object
      required: [group, count]
      properties:
        group: { type: array, items: {}, description: The values that its documents share. An absent one is null. }
        count: { $ref: "#/components/schemas/Count" }
        sum: { type: object, additionalProperties: { type: number }, description: "Exact, by field. Whatever is not a number is skipped." }
        min: { type: object, additionalProperties: { type: [boolean, number, string] }, description: "By field, in the sort order. A field with no such value is left out." }
        max: { type: object, additionalProperties: { type: [boolean, number, string] } }
    LiveEvent:
      description: |
        The `data` of an event. Empty your copy at `reset`, and apply `set` and `removed`: at each `id`, the copy is the
        listing at that commit. A large step spans several events, and only its last has an `id`. Heartbeats move the id on.
      type: object
      required: [set, removed]
      properties:
        name: { type: string, description: "On `/v1/watch`: the selection's." }
        reset: { const: true }
        set: { type: array, items: { $ref: "#/components/schemas/Row" } }
        removed: { type: array, items: { $ref: "#/components/schemas/Path" } }
        order: { type: array, items: { $ref: "#/components/schemas/Path" }, description: "With `sort`, in a step's last event: all paths, in order." }
        totals: { type: array, items: { $ref: "#/components/schemas/Total" }, description: "With `sum` or `group`: all rows at a `reset`, and else those that changed. A `count` of 0 ends a group." }
    Damaged:
      description: What this page leaves out because its file is damaged. Absent if there is nothing.
      type: array
      items: { $ref: "#/components/schemas/Path" }

    Rules:
      description: They cover every document below their prefix, and judge the state at the end of a commit. At most 256 KiB.
      type: object
      properties:
        template: { type: boolean, description: "Each segment `*` of the prefix stands for any one segment. The rules hold on each prefix that fits." }
        depth: { type: integer, const: 1, description: The rules hold only for the documents directly below the prefix. }
        totals: { type: object, maxProperties: 16, additionalProperties: { $ref: "#/components/schemas/TotalRule" }, description: By name. }
        indexes: { type: object, maxProperties: 32, additionalProperties: { $ref: "#/components/schemas/Index" }, description: By name. }
        match: { $ref: "#/components/schemas/Pattern", description: Every document must match it. }
        schema: { type: [object, boolean], description: "JSON Schema: 2020-12, unless `$schema` says draft-07. No `$ref` may leave it." }
        retain: { type: string, description: "How long the history of documents is kept: `forever`, or a duration of a second or more, such as `1h`." }
        retainMessages: { type: string, description: The same for the messages of streams. }
    TotalRule:
      description: A check that each group of at most 10,000 documents must pass, unless it is empty. It needs `count` or `sum`.
      type: object
      additionalProperties: false
      properties:
        where: { $ref: "#/components/schemas/Pattern", description: Only the documents that match it take part. }
        depth: { type: integer, const: 1, description: Only the documents directly below the prefix take part. }
        group: { type: array, maxItems: 8, items: { type: string }, description: "JSON Pointers. Without any, all documents are one group." }
        count: { $ref: "#/components/schemas/Pattern", description: For the number of documents in a group. }
        sum: { $ref: "#/components/schemas/Sums" }
    Index:
      type: object
      required: [fields]
      additionalProperties: false
      properties:
        fields:
          type: array
          minItems: 1
          maxItems: 8
          items:
            oneOf:
              - { type: string, description: "A JSON Pointer, with `-` before it for descending." }
              - type: object
                required: [each]
                properties: { each: { type: string }, field: { type: string } }
                description: Each element of a field, or one `field` of each element. At most one in an index.
        unique: { type: boolean, description: A document with an absent or null field is exempt. }
        where: { $ref: "#/components/schemas/Pattern", description: Only the documents that match it are in the index. }
    AllRules:
      type: object
      required: [rules]
      properties:
        rules:
          type: array
          items:
            allOf: [{ $ref: "#/components/schemas/Rules" }]
            required: [prefix]
            properties:
              prefix: { $ref: "#/components/schemas/Prefix" }
              holdsAt: { $ref: "#/components/schemas/Prefix", description: "With `on`, the prefix that the rules fit. It differs from `prefix` for a template." }

    Begun:
      type: object
      required: [id, commit, expiresAt]
      properties:
        id: { type: string }
        commit: { $ref: "#/components/schemas/Count", description: What its reads see. }
        expiresAt: { $ref: "#/components/schemas/Time" }
    Transaction:
      type: object
      required: [id, status]
      properties:
        id: { type: string }
        status: { enum: [open, committed, aborted] }
        commit: { $ref: "#/components/schemas/Count", description: "While open, what its reads see; then, the commit it became." }
        expiresAt: { $ref: "#/components/schemas/Time" }
        writes:
          type: array
          items:
            allOf: [{ $ref: "#/components/schemas/Write" }]
            required: [txSeq]
            properties: { txSeq: { $ref: "#/components/schemas/Count" } }
    OpenTransactions:
      type: object
      required: [transactions, open]
      properties:
        transactions:
          type: array
          items:
            type: object
            required: [label, commit, expiresAt, writes]
            properties:
              label: { type: string, description: How its id starts. }
              commit: { $ref: "#/components/schemas/Count" }
              expiresAt: { $ref: "#/components/schemas/Time" }
              writes:
                type: array
                items:
                  allOf: [{ $ref: "#/components/schemas/WriteTarget" }]
                  required: [txSeq]
                  properties:
                    txSeq: { $ref: "#/components/schemas/Count" }
                    action: { type: string, description: "The key of the write's action, such as `put` or `ttl`, or else `check`." }
        open: { $ref: "#/components/schemas/Count" }

    LogPage:
      type: object
      required: [commits, next, more]
      properties:
        commits: { type: array, items: { $ref: "#/components/schemas/Commit" } }
        next: { $ref: "#/components/schemas/Count", description: "The next page's `after`, or with `order=desc` its `until`." }
        more: { type: boolean }
        partial: { const: true, description: Entries of this page may have been dropped. }
    Usage:
      type: object
      required: [prefix, documents, deleted, streams, historyBytes]
      properties:
        prefix: { $ref: "#/components/schemas/Prefix" }
        documents: { $ref: "#/components/schemas/Count" }
        deleted: { $ref: "#/components/schemas/Count", description: Deleted documents and streams that are not yet forgotten. }
        streams: { $ref: "#/components/schemas/Count" }
        historyBytes: { $ref: "#/components/schemas/Count", description: The size of all their diff files. }
    Commit:
      type: object
      required: [commit, time, entries]
      properties:
        commit: { $ref: "#/components/schemas/Count" }
        time: { $ref: "#/components/schemas/Time" }
        by: { type: string, description: "The name of the token that made the commit, or a signed token's `sub`." }
        signed: { const: true, description: "`by` is the `sub` of a signed token." }
        entries: { type: array, items: { $ref: "#/components/schemas/Entry" } }
        rules: { $ref: "#/components/schemas/Prefix", description: "Whose rules the commit changed. It has no entries, and shows only without a filter, or with `by` alone." }
    Entry:
      allOf: [{ $ref: "#/components/schemas/PathOrStream" }]
      required: [txSeq, hash]
      properties:
        txSeq: { $ref: "#/components/schemas/Count" }
        hash: { type: string }
        type: { type: string }
        tags: { $ref: "#/components/schemas/Labels" }
        id: { type: string }
        diff: { $ref: "#/components/schemas/JsonPatch", description: "Against the document's previous value, or null if it was absent." }
        data: { description: A JSON stream's message. }
        base64: { type: string, contentEncoding: base64, description: Another stream's bytes. }
        closed: { const: true }
        deleted: { const: true }
        expires: { $ref: "#/components/schemas/Time", description: The document's deadline after this write. }
        expired: { const: true, description: The daemon deleted the document at its deadline. }
        erased: { const: true, description: "The target was erased, and with it this write's value and labels." }
        before: { description: "With `docs`, the document before this write, unless it was absent." }
        doc: { description: "With `docs`, the document after this write, unless it is absent." }

    Streams:
      type: object
      required: [streams, next]
      properties:
        streams:
          type: array
          items:
            type: object
            required: [stream, contentType, length, tail, closed]
            properties:
              stream: { $ref: "#/components/schemas/Path" }
              contentType: { type: string }
              length: { $ref: "#/components/schemas/Count", description: "Messages of a JSON stream, bytes of another." }
              tail: { type: string }
              closed: { type: boolean }
        next: { $ref: "#/components/schemas/Next" }
        damaged: { $ref: "#/components/schemas/Damaged" }

    Status:
      description: A signed token gets only the required fields, `timeline` and `rights`.
      type: object
      required: [commit, historyFrom, retryWindowSeconds]
      properties:
        commit: { $ref: "#/components/schemas/Count" }
        txSeq: { $ref: "#/components/schemas/Count" }
        version: { type: string }
        timeline: { type: string, description: Absent while a cluster has not agreed on one. }
        checkpointed: { $ref: "#/components/schemas/Count", description: The commit of the last checkpoint. }
        rights:
          type: object
          description: The prefixes of the caller's token. It is absent if the caller may read and write everything.
          properties:
            read: { type: array, items: { $ref: "#/components/schemas/Prefix" } }
            write: { type: array, items: { $ref: "#/components/schemas/Prefix" } }
        historyFrom: { $ref: "#/components/schemas/Count", description: The oldest commit that compaction has left. }
        openTransactions: { $ref: "#/components/schemas/Count" }
        watchers: { $ref: "#/components/schemas/Count" }
        retryWindowSeconds: { $ref: "#/components/schemas/Count", description: How long an id is honoured; 0 if only their number is bounded. }
        compaction:
          description: An unfinished compaction, if there is one.
          type: object
          required: [before, filesChecked, files]
          properties:
            before: { $ref: "#/components/schemas/Count" }
            filesChecked: { $ref: "#/components/schemas/Count" }
            files: { $ref: "#/components/schemas/Count" }
        erasure:
          description: The oldest erasure that this node has not finished, if any. Only a token for everything sees it.
          type: object
          required: [commit]
          properties:
            commit: { $ref: "#/components/schemas/Count" }
            paths: { $ref: "#/components/schemas/Count", description: How many paths are erased and not yet wiped. }
            neededBytes: { $ref: "#/components/schemas/Count", description: How many more bytes must be free. }
            waiting: { type: string, description: Why the last attempt failed. }
        archive:
          description: How far the archive has come. Only a daemon with `--archive` has it, and in a cluster only the leader.
          type: object
          required: [commit, lagSeconds]
          properties:
            commit: { $ref: "#/components/schemas/Count", description: The newest commit that a restore would give. }
            lagSeconds: { type: number, minimum: 0, description: For how long newer commits have been waiting. }
            fault: { type: string, description: Why the last attempt failed. A token for less than everything sees only `archive`. }
        building:
          description: The rules that this node is building, if any.
          type: object
          required: [prefix, phase, documents]
          properties:
            prefix: { $ref: "#/components/schemas/Prefix" }
            phase: { enum: [reading, sorting, checking] }
            documents: { $ref: "#/components/schemas/Count", description: How many were read so far. }
        damaged: { type: array, items: { type: string }, description: The files found damaged since the start. Needs the right to read and write `/`. }
        fault: { type: string, description: "What is wrong, if anything is." }
        cluster:
          description: Absent on a single node.
          type: object
          required: [node, role, leader, lag, members]
          properties:
            id: { type: string, description: "The cluster's random id, once no member runs release 1.0.0." }
            format: { type: integer, description: The storage format that every member is known to read. }
            problem: { type: string, description: "Why this node cannot serve, if it cannot." }
            stalled: { type: string, description: "A chore of the cluster that cannot go on, and the room that it needs." }
            node: { type: string }
            role: { type: string }
            leader: { type: [string, "null"] }
            lag: { $ref: "#/components/schemas/Count" }
            members: { $ref: "#/components/schemas/Members" }
    Members:
      type: array
      items:
        type: object
        required: [name, address]
        properties: { name: { type: string }, address: { $ref: "#/components/schemas/Address" } }
    Compaction:
      type: object
      required: [before, files, bytesFreed]
      properties:
        before: { $ref: "#/components/schemas/Count" }
        pending: { $ref: "#/components/schemas/Count", description: "The `before` that was asked for, if reaching it must wait." }
        files: { $ref: "#/components/schemas/Count" }
        bytesFreed: { type: integer, format: int64 }
    UndoRequest:
      type: object
      required: [first]
      additionalProperties: false
      properties:
        first: { $ref: "#/components/schemas/Count" }
        last: { $ref: "#/components/schemas/Count", description: "`first` unless given." }
        prefix: { $ref: "#/components/schemas/Prefix", description: Undoes only the documents below it. }
        skip: { type: array, items: { $ref: "#/components/schemas/Path" }, description: "Leaves these documents, whatever their state. The answer lists them in `changed`." }
        skipChanged: { type: boolean, description: "Leaves the documents that have changed since, and undoes the others." }
        dryRun: { type: boolean, description: Writes nothing. }
    UndoReport:
      type: object
      required: [undone, changed, streams, rules]
      properties:
        commit: { $ref: "#/components/schemas/Count", description: Absent if nothing was written. }
        undone:
          type: array
          items:
            type: object
            required: [path]
            properties:
              path: { $ref: "#/components/schemas/Path" }
              doc: { description: "In a dry run, the value that it would get." }
              deleted: { const: true }
              expires: { $ref: "#/components/schemas/Time" }
        changed: { type: array, items: { $ref: "#/components/schemas/Path" }, description: "The documents that have changed since, were erased, or would break a rule." }
        reverted: { type: array, items: { $ref: "#/components/schemas/Path" }, description: "In a dry run, those of `changed` that have their old value again." }
        refused: { type: array, items: { $ref: "#/components/schemas/Failure" }, description: "Those of `changed` whose old value would break today's rules. `skipChanged` leaves them." }
        expired: { type: array, items: { $ref: "#/components/schemas/Path" }, description: "The documents that expired during the range, which stay deleted." }
        streams: { type: array, items: { $ref: "#/components/schemas/Path" }, description: "The streams that the commits wrote, which stay as they are." }
        rules: { type: array, items: { $ref: "#/components/schemas/Prefix" }, description: "The prefixes whose rules they changed, which stay too." }

    Problem:
      description: RFC 9457.
      type: object
      required: [status, code, title, detail]
      properties:
        status: { type: integer }
        code: { type: string, description: Stable. Later releases may add codes. }
        title: { type: string }
        detail: { type: string }
        after: { $ref: "#/components/schemas/Count", description: "With the log's `compacted`: the `after` from which it is whole." }
        timeline: { type: string, description: "With `timeline_changed`: the store's. Absent for a stream's lost offset." }
        forkedAt: { $ref: "#/components/schemas/Count", description: "With `timeline_changed`: the last commit that both share, if it is known." }
        selection: { type: string, description: "On `/v1/watch`: the name of the selection that has failed." }
        failures: { type: array, description: One for each write or query that failed., items: { $ref: "#/components/schemas/Failure" } }
    Failure:
      description: Says nothing of a target that the caller may not read.
      type: object
      required: [code]
      properties:
        code: { type: string }
        write: { $ref: "#/components/schemas/Count", description: The write's index. }
        path: { $ref: "#/components/schemas/Path" }
        stream: { $ref: "#/components/schemas/Path" }
        seq: { $ref: "#/components/schemas/Count" }
        pointer: { type: string, description: "The first place that fails a pattern or a schema, or the field whose sum is wrong (RFC 6901)." }
        expected: { description: "The part of the pattern there, or the seq or hash asked for." }
        actual: { description: "Left out when absent, and cut short when large." }
        commit: { $ref: "#/components/schemas/Count", description: The commit that contradicts an `unless` or a read. }
        prefix: { $ref: "#/components/schemas/Prefix", description: "Of the rule that failed, or of the selection whose `count` or `sum` did." }
        index: { type: string, description: "With `not_unique`, the index's name." }
        holder: { $ref: "#/components/schemas/Path", description: "With `not_unique`, the path that has the value." }
        total: { type: string, description: "With `rule_failed`, the name of the total." }
        group: { description: "With `total`, the list of the group's values. It is cut short when large." }
        keyword: { type: string, description: The keyword of a schema that failed. }
        reason: { type: string, description: "Why the value at `pointer` fails the schema, in words." }
        values: { type: array, description: The values that a unique index has already. }
        paths: { type: array, maxItems: 3, items: { $ref: "#/components/schemas/Path" }, description: "With `count_mismatch`, some that were selected." }
        skipped: { $ref: "#/components/schemas/Skipped" }
