/*
 * A Regroup module for a board with no Node: heartbeats, confirmations, faults, the lease and stateful roles.
 * It is C99 with no heap, no I/O and no clock. Tell it what has happened, and call regroup_poll every few milliseconds,
 * and again at once for as long as it returns an action. Times are milliseconds of any clock that never steps, and may
 * wrap. Calls must not overlap.
 */
#ifndef REGROUP_MODULE_H
#define REGROUP_MODULE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The longest id or class name that a model allows, and its NUL. Shorter ones save memory. */
#ifndef REGROUP_NAME_BYTES
#define REGROUP_NAME_BYTES 129
#endif
#ifndef REGROUP_PEERS_BYTES
#define REGROUP_PEERS_BYTES 256
#endif
#define REGROUP_MISSION_BYTES 48
#define REGROUP_INSTANCE_BYTES 24
#define REGROUP_MESSAGE_BYTES (384 + 2 * REGROUP_NAME_BYTES)

typedef enum { REGROUP_FUNCTIONING, REGROUP_REDUNDANT, REGROUP_SPARE, REGROUP_FAILED } regroup_role;

/* As REGROUP_CHANGE in docs/protocol.md. */
typedef enum { REGROUP_NONE, REGROUP_PEERS, REGROUP_ROLE, REGROUP_START, REGROUP_STOP } regroup_change;

typedef struct {
  regroup_role role;
  regroup_change change;
  uint64_t epoch, cluster;
  char mission[REGROUP_MISSION_BYTES];
  char class_name[REGROUP_NAME_BYTES];
  /* Empty while there is no functioning member. */
  char functioning[REGROUP_NAME_BYTES];
  /* Each id ends with a line feed. If they do not all fit, there are none, and has_all_peers is false. */
  char peers[REGROUP_PEERS_BYTES];
  bool has_all_peers;
  /* The next two hold only in a stateful class. An empty state_from means to start afresh. */
  bool is_stateful;
  uint64_t generation;
  char state_from[REGROUP_NAME_BYTES];

  /* Private. */
  uint64_t joined, timeout_ms;
  uint32_t peers_digest;
  bool is_silent;
  char instance[REGROUP_INSTANCE_BYTES];
} regroup_assignment;

typedef enum {
  REGROUP_IDLE,
  /* Publish `message` on PREFIX/modules/ID/heartbeat. With a lease, use QoS 1 and call regroup_acknowledged. */
  REGROUP_SEND_HEARTBEAT,
  /* Publish `message` on PREFIX/modules/ID/fault, at QoS 1. */
  REGROUP_SEND_FAULT,
  /* Give up any change that is under way, put `goal` into effect, and call regroup_applied when that has ended. */
  REGROUP_APPLY,
  /* Drop the connection with all that it holds, and make a new one. */
  REGROUP_RECONNECT,
  /* Follows regroup_stop, once the last heartbeat has been handed over. */
  REGROUP_STOPPED
} regroup_action;

typedef struct {
  regroup_assignment goal;
  char message[REGROUP_MESSAGE_BYTES];

  /* Private. */
  regroup_assignment latest, applied;
  const char *id, *fault_reason;
  char instance[REGROUP_INSTANCE_BYTES];
  uint32_t boot, renewals, faults, interval_ms, lease_ms;
  uint32_t beat_ms, lease_until_ms, held_since_ms, acknowledged_ms, retry_ms, retry_wait_ms, fault_ms, fault_wait_ms;
  regroup_change attempted;
  bool is_connected, has_orders, has_live_orders, is_latest_new, is_ignoring;
  bool is_lease_running, is_lease_held, is_beat_due, must_reconnect, is_stopping, has_left;
  bool has_goal, is_goal_due, is_applying, has_applied, is_confirmed, is_fenced;
} regroup_module;

/*
 * `id` must outlive the module. `boot` must differ from one start to the next, as a random number or a count of boots
 * does. With a `lease_ms` of 0, a module that is cut off works on.
 */
void regroup_init(regroup_module *m, const char *id, uint32_t boot, uint32_t interval_ms, uint32_t lease_ms,
                  uint32_t now_ms);

/* The subscription to PREFIX/modules/ID/assignment has been granted. */
void regroup_connected(regroup_module *m, uint32_t now_ms);
void regroup_disconnected(regroup_module *m);

/* A message on that topic. Returns false if it is malformed, or has a name that is too long. */
bool regroup_receive(regroup_module *m, const char *payload, size_t length, bool is_retained);

/* The broker has acknowledged the heartbeat that regroup_poll returned at `sent_ms`. */
void regroup_acknowledged(regroup_module *m, uint32_t sent_ms, uint32_t now_ms);

/* The module is ready for its role, or could not be made so, in which case it is asked again. */
void regroup_applied(regroup_module *m, bool is_ready, uint32_t now_ms);

/* Repeated until the module is out for it. `reason` must last that long. */
void regroup_report_fault(regroup_module *m, const char *reason, uint32_t now_ms);

/* Stands down, and then says goodbye. */
void regroup_stop(regroup_module *m);

regroup_action regroup_poll(regroup_module *m, uint32_t now_ms);

#endif
