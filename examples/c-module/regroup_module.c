#include "regroup_module.h"

#define LONGEST_RETRY_MS 30000u
#define LONGEST_FAULT_WAIT_MS 300000u
#define KEPT_REASON_BYTES 128u
#define FNV_START 2166136261u

static bool is_due(uint32_t now_ms, uint32_t due_ms) { return now_ms - due_ms < 0x80000000u; }

static uint32_t lesser(uint32_t a, uint32_t b) { return a < b ? a : b; }

static bool same(const char *a, const char *b) {
  while (*a != '\0' && *a == *b) a++, b++;
  return *a == *b;
}

/* ---- Writing JSON. What does not fit is left off, and the buffers are sized so that all does. ---- */

typedef struct {
  char *at, *last;
} writer;

static writer writer_on(char *buffer, size_t size) {
  writer w = {buffer, buffer + size - 1};
  *buffer = '\0';
  return w;
}

static void put_char(writer *w, char c) {
  if (w->at < w->last) *w->at++ = c;
  *w->at = '\0';
}

static void put(writer *w, const char *text) {
  while (*text != '\0') put_char(w, *text++);
}

static void put_number(writer *w, const char *before, uint64_t value) {
  char digits[20];
  int count = 0;
  put(w, before);
  do digits[count++] = (char)('0' + value % 10);
  while ((value /= 10) > 0);
  while (count > 0) put_char(w, digits[--count]);
}

/* A text that is too long is cut between two characters. */
static void put_string(writer *w, const char *before, const char *text, size_t most) {
  put(w, before);
  put_char(w, '"');
  for (size_t k = 0; text[k] != '\0' && (k < most || (text[k] & 0xc0) == 0x80); k++) {
    if (text[k] == '"' || text[k] == '\\') put_char(w, '\\');
    put_char(w, (unsigned char)text[k] < ' ' ? ' ' : text[k]);
  }
  put_char(w, '"');
}

/* ---- Reading an assignment. Keys that a later release adds are passed over. ---- */

typedef struct {
  const char *at, *end;
  bool is_bad;
} reader;

static char peek(reader *r) {
  while (r->at < r->end && (*r->at == ' ' || *r->at == '\n' || *r->at == '\r' || *r->at == '\t')) r->at++;
  return r->at < r->end ? *r->at : '\0';
}

static bool accept(reader *r, char c) {
  if (peek(r) != c) return false;
  r->at++;
  return true;
}

static void expect(reader *r, char c) { r->is_bad |= !accept(r, c); }

/* Returns whether it is all there. A name has no character that the controller would write with another escape. */
static bool read_string(reader *r, char *text, size_t size) {
  writer w = writer_on(text, size);
  bool is_whole = true;
  expect(r, '"');
  for (; r->at < r->end && *r->at != '"'; r->at++) {
    if (*r->at == '\\' && r->at + 1 < r->end) {
      r->at++;
      is_whole &= *r->at == '"' || *r->at == '\\' || *r->at == '/';
    }
    is_whole &= w.at < w.last;
    put_char(&w, *r->at);
  }
  expect(r, '"');
  return is_whole;
}

static void read_name(reader *r, char *text, size_t size) {
  if (!read_string(r, text, size)) r->is_bad = true;
}

static void skip_value(reader *r) {
  char none[1];
  for (int depth = 0; !r->is_bad;) {
    char c = peek(r);
    if (depth == 0 && (c == ',' || c == '}')) return;
    if (c == '\0') r->is_bad = true;
    else if (c == '"') read_string(r, none, sizeof none);
    else {
      depth += (c == '{' || c == '[') - (c == '}' || c == ']');
      r->at++;
    }
  }
}

/* A fraction is dropped. */
static uint64_t read_number(reader *r) {
  uint64_t value = 0;
  char first = peek(r);
  r->is_bad |= first < '0' || first > '9';
  while (r->at < r->end && *r->at >= '0' && *r->at <= '9') value = 10 * value + (uint64_t)(*r->at++ - '0');
  skip_value(r);
  return value;
}

static uint32_t digest_of(const char *text) {
  uint32_t digest = FNV_START;
  while (*text != '\0') digest = (digest ^ (unsigned char)*text++) * 16777619u;
  return digest;
}

/* `first` gets the first of them. */
static void read_peers(reader *r, regroup_assignment *a, char *first) {
  writer all = writer_on(a->peers, sizeof a->peers);
  char other[REGROUP_NAME_BYTES];
  expect(r, '[');
  if (accept(r, ']')) return;
  char *peer = first;
  do {
    read_name(r, peer, sizeof other);
    a->peers_digest += digest_of(peer);
    put(&all, peer);
    a->has_all_peers &= all.at < all.last;
    put_char(&all, '\n');
    peer = other;
  } while (!r->is_bad && accept(r, ','));
  expect(r, ']');
  if (!a->has_all_peers) a->peers[0] = '\0';
}

static regroup_role read_role(reader *r) {
  static const char *const names[] = {"functioning", "redundant", "spare", "failed"};
  char name[12];
  read_name(r, name, sizeof name);
  for (int role = REGROUP_FUNCTIONING; role <= REGROUP_FAILED; role++)
    if (same(name, names[role])) return (regroup_role)role;
  r->is_bad = true;
  return REGROUP_FAILED;
}

static void copy_name(char *to, const char *from) {
  writer w = writer_on(to, REGROUP_NAME_BYTES);
  put(&w, from);
}

static bool read_assignment(reader *r, regroup_assignment *a, const char *id) {
  char key[20], first_peer[REGROUP_NAME_BYTES];
  bool has_role = false;
  first_peer[0] = '\0';
  a->has_all_peers = true;
  expect(r, '{');
  do {
    if (!read_string(r, key, sizeof key)) key[0] = '\0';
    expect(r, ':');
    if (peek(r) == 'n') skip_value(r);
    else if (same(key, "mission")) read_name(r, a->mission, sizeof a->mission);
    else if (same(key, "epoch")) a->epoch = read_number(r);
    else if (same(key, "role")) a->role = read_role(r), has_role = true;
    else if (same(key, "class")) read_name(r, a->class_name, sizeof a->class_name);
    else if (same(key, "cluster")) a->cluster = read_number(r);
    else if (same(key, "peers")) read_peers(r, a, first_peer);
    else if (same(key, "why")) a->is_silent = read_string(r, key, sizeof key) && same(key, "silent");
    else if (same(key, "heartbeatTimeoutMs")) a->timeout_ms = read_number(r);
    else if (same(key, "generation")) a->generation = read_number(r), a->is_stateful = true;
    else if (same(key, "functioning")) read_name(r, a->functioning, sizeof a->functioning);
    else if (same(key, "stateFrom")) read_name(r, a->state_from, sizeof a->state_from);
    else if (same(key, "joined")) a->joined = read_number(r);
    /* Another agent's instance may be longer than any of ours. */
    else if (same(key, "instance")) read_string(r, a->instance, sizeof a->instance);
    else skip_value(r);
  } while (!r->is_bad && accept(r, ','));
  expect(r, '}');
  if (!a->is_stateful) copy_name(a->functioning, a->role == REGROUP_FUNCTIONING ? id : first_peer);
  return !r->is_bad && has_role && a->mission[0] != '\0' && a->epoch > 0;
}

/* ---- Roles ---- */

static bool is_in_cluster(const regroup_assignment *a) { return a->role <= REGROUP_REDUNDANT; }

/* Whether a module that goes from one to the other keeps what it holds. */
static bool is_same_membership(const regroup_module *m, const regroup_assignment *a, const regroup_assignment *b) {
  if (!is_in_cluster(a) || !is_in_cluster(b) || !same(a->class_name, b->class_name) || a->cluster != b->cluster)
    return false;
  return !b->is_stateful || (a->is_stateful ? a->joined == b->joined : same(b->state_from, m->id));
}

static bool holds(const regroup_module *m, const regroup_assignment *a) {
  return m->has_applied && m->attempted < REGROUP_START && is_same_membership(m, &m->applied, a);
}

/* An attempt that failed may have done any part of its change, so the next is told at least as much. */
static regroup_change change_to(const regroup_module *m, const regroup_assignment *a) {
  const regroup_assignment *old = &m->applied;
  if (!is_in_cluster(a))
    return m->has_applied && !is_in_cluster(old) && m->attempted == REGROUP_NONE ? REGROUP_NONE : REGROUP_STOP;
  if (!holds(m, a)) return REGROUP_START;
  bool is_new_generation = old->generation != a->generation;
  if (m->attempted == REGROUP_ROLE || old->role != a->role || (is_new_generation && a->role == REGROUP_FUNCTIONING))
    return REGROUP_ROLE;
  bool has_same_peers = old->peers_digest == a->peers_digest && same(old->functioning, a->functioning);
  return has_same_peers && !is_new_generation ? m->attempted : REGROUP_PEERS;
}

/* A new instance tells the controller that the state is gone, and makes every stateful assignment so far another's. */
static void renew_instance(regroup_module *m) {
  writer w = writer_on(m->instance, sizeof m->instance);
  put_number(&w, "c", m->boot);
  put_number(&w, "-", m->renewals++);
  m->is_confirmed = false;
  m->is_beat_due = true;
}

static void aim(regroup_module *m) {
  m->has_goal = m->is_goal_due = true;
  m->is_applying = false;
  m->retry_wait_ms = 0;
}

static void stand_down(regroup_module *m) {
  if (m->has_goal && m->goal.role == REGROUP_FAILED) return;
  if (same(m->goal.instance, m->instance) || same(m->latest.instance, m->instance)) renew_instance(m);
  m->goal = (regroup_assignment){.role = REGROUP_FAILED, .has_all_peers = true};
  m->is_fenced = m->is_latest_new = true;
  m->is_confirmed = false;
  aim(m);
}

/* A verdict on an earlier silence may be under way, so a lease must have been held for a while before any work. */
static bool is_lease_settled(const regroup_module *m) {
  uint32_t wait_ms = m->latest.timeout_ms > 0 ? lesser(m->lease_ms, (uint32_t)(m->latest.timeout_ms / 2)) : m->lease_ms;
  return m->lease_ms == 0 || (m->is_lease_held && is_due(m->acknowledged_ms, m->held_since_ms + wait_ms));
}

/* Only an assignment that came over this connection is taken up, never one that is remembered. */
static void follow(regroup_module *m) {
  const regroup_assignment *next = &m->latest;
  if (!m->has_orders || !m->is_latest_new || (next->role != REGROUP_FAILED && !is_lease_settled(m))) return;
  if (next->is_stateful && !same(next->instance, m->instance)) return;
  bool is_own = next->is_stateful && same(next->state_from, m->id);
  if (m->is_applying) {
    /* A change under way is given up only to stop work, or if it is a copy from a member that has gone. */
    bool has_other_source = !holds(m, &m->goal) && !is_own && !same(next->state_from, m->goal.state_from);
    if (!is_in_cluster(&m->goal) || (is_same_membership(m, &m->goal, next) && !has_other_source)) return;
  }
  if (is_own && !holds(m, next)) {
    renew_instance(m);
    return;
  }
  m->goal = *next;
  m->is_latest_new = false;
  aim(m);
}

static regroup_action apply(regroup_module *m) {
  if (m->goal.is_stateful && holds(m, &m->goal)) copy_name(m->goal.state_from, m->id);
  m->attempted = m->goal.change = change_to(m, &m->goal);
  m->is_goal_due = false;
  m->is_applying = true;
  return REGROUP_APPLY;
}

/* ---- Messages ---- */

static void put_holding(writer *w, const regroup_module *m) {
  bool had_state = m->is_confirmed && m->applied.is_stateful;
  const regroup_assignment *place = m->goal.is_stateful ? &m->goal : &m->applied;
  if (!m->goal.is_stateful && !had_state) return;
  bool was_functioning = had_state && m->applied.role == REGROUP_FUNCTIONING && m->applied.joined == place->joined;
  put_string(w, ",\"holds\":{\"class\":", place->class_name, REGROUP_NAME_BYTES);
  put_number(w, ",\"cluster\":", place->cluster);
  put_number(w, ",\"generation\":", place->generation);
  put_number(w, ",\"joined\":", place->joined);
  put(w, holds(m, place) ? ",\"inSync\":true" : ",\"inSync\":false");
  put(w, was_functioning || place->role == REGROUP_FUNCTIONING ? ",\"functioning\":true}" : ",\"functioning\":false}");
}

static regroup_action heartbeat(regroup_module *m, uint32_t now_ms) {
  writer w = writer_on(m->message, sizeof m->message);
  put_string(&w, "{\"instance\":", m->instance, REGROUP_INSTANCE_BYTES);
  put_number(&w, ",\"leaseMs\":", m->lease_ms);
  if (m->is_confirmed) {
    put_string(&w, ",\"mission\":", m->applied.mission, REGROUP_MISSION_BYTES);
    put_number(&w, ",\"epoch\":", m->applied.epoch);
  }
  if (m->is_ignoring) {
    put_string(&w, ",\"ignores\":{\"mission\":", m->latest.mission, REGROUP_MISSION_BYTES);
    put_number(&w, ",\"epoch\":", m->latest.epoch - 1);
    put(&w, "}");
  }
  if (m->is_fenced) put(&w, ",\"fenced\":true");
  if (m->has_left) put(&w, ",\"leaving\":true");
  put_holding(&w, m);
  put(&w, "}");
  m->beat_ms = now_ms;
  m->is_beat_due = false;
  return REGROUP_SEND_HEARTBEAT;
}

/* Repeats back off, since each takes a place in the broker's queue while the controller is away. */
static regroup_action fault(regroup_module *m, uint32_t now_ms) {
  writer w = writer_on(m->message, sizeof m->message);
  put_number(&w, "{\"id\":\"c", m->boot);
  put_number(&w, "-", m->faults);
  put_string(&w, "\",\"reason\":", m->fault_reason, KEPT_REASON_BYTES);
  put(&w, "}");
  m->fault_ms = now_ms + m->fault_wait_ms;
  m->fault_wait_ms = lesser(2 * m->fault_wait_ms, LONGEST_FAULT_WAIT_MS);
  return REGROUP_SEND_FAULT;
}

/* ---- What the shell calls ---- */

static void start_lease(regroup_module *m, uint32_t now_ms) {
  if (m->is_lease_running || m->lease_ms == 0) return;
  m->is_lease_running = true;
  m->lease_until_ms = now_ms + m->lease_ms;
}

/* Comes first, so that after a pause nothing that was waiting can revive a lease that has run out. */
static void review_lease(regroup_module *m, uint32_t now_ms) {
  if (!m->is_lease_running || !is_due(now_ms, m->lease_until_ms)) return;
  m->is_lease_running = m->is_lease_held = false;
  m->must_reconnect |= m->is_connected;
  regroup_disconnected(m);
  stand_down(m);
}

static void restart_fault(regroup_module *m, uint32_t now_ms) {
  m->fault_ms = now_ms;
  m->fault_wait_ms = m->interval_ms;
}

void regroup_init(regroup_module *m, const char *id, uint32_t boot, uint32_t interval_ms, uint32_t lease_ms,
                  uint32_t now_ms) {
  *m = (regroup_module){.id = id, .boot = boot, .interval_ms = interval_ms, .lease_ms = lease_ms};
  renew_instance(m);
  start_lease(m, now_ms);
}

void regroup_connected(regroup_module *m, uint32_t now_ms) {
  review_lease(m, now_ms);
  if (m->must_reconnect) return;
  m->is_connected = m->is_beat_due = true;
  start_lease(m, now_ms);
  restart_fault(m, now_ms);
}

void regroup_disconnected(regroup_module *m) { m->is_connected = m->has_orders = m->has_live_orders = false; }

bool regroup_receive(regroup_module *m, const char *payload, size_t length, bool is_retained) {
  regroup_assignment next = {.role = REGROUP_FAILED};
  reader r = {payload, payload + length, false};
  /* Some brokers send the retained copy after a message that has replaced it. */
  if (length == 0 || m->must_reconnect || (is_retained && m->has_live_orders)) return true;
  if (!read_assignment(&r, &next, m->id)) return false;
  const regroup_assignment *old = &m->latest;
  bool is_same_mission = same(next.mission, old->mission);
  m->has_live_orders |= !is_retained;
  m->is_ignoring = is_same_mission && next.epoch < old->epoch;
  if (m->is_ignoring) return true;
  /* Two successors of one controller may start from the same epoch. */
  m->is_latest_new |= !is_same_mission || next.epoch != old->epoch || next.role != old->role ||
                      next.cluster != old->cluster || !same(next.class_name, old->class_name) ||
                      next.peers_digest != old->peers_digest || next.generation != old->generation ||
                      next.joined != old->joined;
  /* A module that was out already may be put back, and its fault must count then. */
  bool was_out = old->mission[0] == '\0' || (old->role == REGROUP_FAILED && !old->is_silent);
  if (next.role == REGROUP_FAILED && !next.is_silent && !was_out) m->fault_reason = NULL;
  m->latest = next;
  m->has_orders = true;
  return true;
}

void regroup_acknowledged(regroup_module *m, uint32_t sent_ms, uint32_t now_ms) {
  review_lease(m, now_ms);
  if (!m->is_connected || m->lease_ms == 0) return;
  if (!m->is_lease_held) m->held_since_ms = now_ms;
  /* The wait is over after a lease at most, and must stay so when the clock wraps. */
  else if (is_due(sent_ms, m->held_since_ms + m->lease_ms)) m->held_since_ms = sent_ms - m->lease_ms;
  m->is_lease_held = true;
  m->acknowledged_ms = sent_ms;
  m->lease_until_ms = sent_ms + m->lease_ms;
}

void regroup_applied(regroup_module *m, bool is_ready, uint32_t now_ms) {
  if (!m->is_applying) return;
  m->is_applying = false;
  if (!is_ready) {
    m->retry_wait_ms = lesser(m->retry_wait_ms > 0 ? 2 * m->retry_wait_ms : m->interval_ms, LONGEST_RETRY_MS);
    m->retry_ms = now_ms + m->retry_wait_ms;
    m->is_goal_due = true;
    return;
  }
  m->applied = m->goal;
  m->has_applied = m->is_beat_due = true;
  m->attempted = REGROUP_NONE;
  /* The role that a module gives itself has no epoch. */
  m->is_confirmed = m->goal.epoch > 0;
  m->is_fenced = !m->is_confirmed;
}

void regroup_report_fault(regroup_module *m, const char *reason, uint32_t now_ms) {
  m->fault_reason = reason != NULL ? reason : "";
  m->faults++;
  restart_fault(m, now_ms);
}

void regroup_stop(regroup_module *m) {
  m->is_stopping = true;
  stand_down(m);
}

regroup_action regroup_poll(regroup_module *m, uint32_t now_ms) {
  if (m->has_left) return REGROUP_STOPPED;
  review_lease(m, now_ms);
  if (!m->is_stopping) follow(m);
  if (m->is_goal_due && (m->retry_wait_ms == 0 || is_due(now_ms, m->retry_ms))) return apply(m);
  if (m->must_reconnect) {
    m->must_reconnect = false;
    return REGROUP_RECONNECT;
  }
  if (m->is_connected && m->fault_reason != NULL && is_due(now_ms, m->fault_ms)) return fault(m, now_ms);
  m->has_left = m->is_stopping && !m->is_goal_due && !m->is_applying;
  if (!m->is_connected) return m->has_left ? REGROUP_STOPPED : REGROUP_IDLE;
  bool is_beat_due = m->has_left || m->is_beat_due || is_due(now_ms, m->beat_ms + m->interval_ms);
  return is_beat_due ? heartbeat(m, now_ms) : REGROUP_IDLE;
}
