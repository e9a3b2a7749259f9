/*
 * The module on POSIX, with libmosquitto. SIGUSR1 stands for a failed self-test.
 *
 *     cc -std=c99 -o module main.c regroup_module.c -lmosquitto -pthread
 *     ./module ID HOST PORT LEASE_MS
 */
#define _POSIX_C_SOURCE 200809L
#include <inttypes.h>
#include <mosquitto.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "regroup_module.h"

#define BEATS_IN_FLIGHT 16
#define RECONNECT_MS 250u
#define CONNECT_TIMEOUT_MS 5000u

static regroup_module module;
static struct mosquitto *client;
/* The library calls back from a thread of its own, so that a connection that hangs cannot hold up the lease. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct {
  int message_id;
  uint32_t sent_ms;
} beats[BEATS_IN_FLIGHT];
static enum { CLOSED, OPENING, OPEN } connection;
static volatile sig_atomic_t is_faulty, is_stopping;
static const char *id;

/* Put your work here. One that takes long, such as a copy of the state, calls regroup_applied later, under the lock. */
static void apply(const regroup_assignment *a, uint32_t now_ms) {
  static const char *const roles[] = {"functioning", "redundant", "spare", "failed"};
  static const char *const changes[] = {"none", "peers", "role", "start", "stop"};
  printf("%s\t%s\t%s\t%s\t%s\t%" PRIu64 "\n", changes[a->change], roles[a->role], a->class_name, a->functioning,
         a->state_from, a->generation);
  fflush(stdout);
  regroup_applied(&module, true, now_ms);
}

static uint32_t clock_ms(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint32_t)now.tv_sec * 1000u + (uint32_t)(now.tv_nsec / 1000000);
}

static const char *topic_of(char *topic, size_t size, const char *leaf) {
  const char *prefix = getenv("REGROUP_PREFIX");
  snprintf(topic, size, "%s/modules/%s/%s", prefix ? prefix : "regroup", id, leaf);
  return topic;
}

static void on_connect(struct mosquitto *own, void *unused, int code) {
  char topic[512];
  if (code == 0) mosquitto_subscribe(own, NULL, topic_of(topic, sizeof topic, "assignment"), 1);
  else fprintf(stderr, "%s\n", mosquitto_connack_string(code));
}

static void on_subscribe(struct mosquitto *own, void *unused, int message_id, int count, const int *granted) {
  pthread_mutex_lock(&lock);
  if (connection == OPENING && granted[0] <= 2) {
    connection = OPEN;
    regroup_connected(&module, clock_ms());
  }
  pthread_mutex_unlock(&lock);
}

static void on_disconnect(struct mosquitto *own, void *unused, int code) {
  pthread_mutex_lock(&lock);
  connection = CLOSED;
  regroup_disconnected(&module);
  pthread_mutex_unlock(&lock);
}

static void on_message(struct mosquitto *own, void *unused, const struct mosquitto_message *message) {
  pthread_mutex_lock(&lock);
  bool is_read =
      connection == CLOSED || regroup_receive(&module, message->payload, (size_t)message->payloadlen, message->retain);
  pthread_mutex_unlock(&lock);
  if (!is_read) fputs("Ignored an assignment that is malformed, or has too long a name.\n", stderr);
}

static void on_publish(struct mosquitto *own, void *unused, int message_id) {
  pthread_mutex_lock(&lock);
  int slot = message_id % BEATS_IN_FLIGHT;
  if (beats[slot].message_id == message_id) regroup_acknowledged(&module, beats[slot].sent_ms, clock_ms());
  pthread_mutex_unlock(&lock);
}

/* Each connection has a new client, so that no heartbeat of the last one is sent again. */
static void reconnect(const char *host, int port) {
  if (client != NULL) {
    mosquitto_loop_stop(client, true);
    mosquitto_destroy(client);
  }
  memset(beats, 0, sizeof beats);
  regroup_disconnected(&module);
  client = mosquitto_new(NULL, true, NULL);
  mosquitto_username_pw_set(client, getenv("REGROUP_USERNAME"), getenv("REGROUP_PASSWORD"));
  mosquitto_int_option(client, MOSQ_OPT_TCP_NODELAY, 1);
  mosquitto_connect_callback_set(client, on_connect);
  mosquitto_subscribe_callback_set(client, on_subscribe);
  mosquitto_disconnect_callback_set(client, on_disconnect);
  mosquitto_message_callback_set(client, on_message);
  mosquitto_publish_callback_set(client, on_publish);
  connection = mosquitto_connect_async(client, host, port, 10) == MOSQ_ERR_SUCCESS ? OPENING : CLOSED;
  if (connection == OPENING) mosquitto_loop_start(client);
}

static void carry_out(regroup_action action, uint32_t lease_ms, uint32_t now_ms) {
  char topic[512];
  int message_id = 0;
  bool is_fault = action == REGROUP_SEND_FAULT;
  if (action == REGROUP_APPLY) apply(&module.goal, now_ms);
  else if (action == REGROUP_RECONNECT) connection = CLOSED;
  else {
    topic_of(topic, sizeof topic, is_fault ? "fault" : "heartbeat");
    int qos = is_fault || lease_ms > 0;
    mosquitto_publish(client, &message_id, topic, (int)strlen(module.message), module.message, qos, false);
    beats[message_id % BEATS_IN_FLIGHT].message_id = is_fault ? 0 : message_id;
    beats[message_id % BEATS_IN_FLIGHT].sent_ms = now_ms;
  }
}

static void on_signal(int number) { *(number == SIGUSR1 ? &is_faulty : &is_stopping) = 1; }

static uint32_t random_boot(void) {
  uint32_t boot;
  FILE *source = fopen("/dev/urandom", "rb");
  if (source == NULL || fread(&boot, sizeof boot, 1, source) != 1) {
    perror("/dev/urandom");
    exit(1);
  }
  fclose(source);
  return boot;
}

int main(int argc, char **argv) {
  char *rest = NULL;
  uint32_t lease_ms = argc == 5 ? (uint32_t)strtoul(argv[4], &rest, 10) : 0;
  if (rest == NULL || *rest != '\0') {
    fputs("Usage: module ID HOST PORT LEASE_MS\nWith a lease of 0, a module that is cut off works on.\n", stderr);
    return 2;
  }
  struct sigaction handling = {.sa_handler = on_signal};
  sigaction(SIGUSR1, &handling, NULL);
  sigaction(SIGTERM, &handling, NULL);
  sigaction(SIGINT, &handling, NULL);
  mosquitto_lib_init();
  id = argv[1];
  regroup_init(&module, id, random_boot(), lease_ms > 0 ? lease_ms / 5 : 1000, lease_ms, clock_ms());

  regroup_action action = REGROUP_IDLE;
  for (uint32_t tried_ms = clock_ms() - RECONNECT_MS; action != REGROUP_STOPPED;) {
    pthread_mutex_lock(&lock);
    uint32_t now_ms = clock_ms();
    if (is_faulty) regroup_report_fault(&module, "self-test failed", now_ms), is_faulty = 0;
    if (is_stopping) regroup_stop(&module);
    while ((action = regroup_poll(&module, now_ms)) != REGROUP_IDLE && action != REGROUP_STOPPED)
      carry_out(action, lease_ms, now_ms);
    bool is_due = connection != OPEN && now_ms - tried_ms >= (connection == CLOSED ? RECONNECT_MS : CONNECT_TIMEOUT_MS);
    pthread_mutex_unlock(&lock);
    if (is_due && action != REGROUP_STOPPED) reconnect(argv[2], atoi(argv[3])), tried_ms = now_ms;
    nanosleep(&(struct timespec){.tv_nsec = 5000000}, NULL);
  }
  /* The goodbye goes out before the connection ends. */
  if (client != NULL && mosquitto_disconnect(client) == MOSQ_ERR_SUCCESS) mosquitto_loop_stop(client, false);
  return 0;
}
