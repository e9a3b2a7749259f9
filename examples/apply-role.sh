#!/bin/sh
# The hook of regroup-agent.service: runs regroup-work.service while this module has a place in a cluster.
# The work is restarted only for a new cluster, or for a new role that it has no other way to learn of.
set -eu
work=regroup-work.service
role="$RUNTIME_DIRECTORY/role.json"

case "$REGROUP_ROLE" in
  functioning | redundant) ;;
  *)
    rm -f "$role"
    exec systemctl stop "$work"
    ;;
esac

# The work may read the file at any time, so it is replaced in one step.
cat >"$role.new"
mv "$role.new" "$role"

# Work that has died is started again, as when the controller has excused its fault. In a stateful class its state has
# gone with it, and only a new agent tells the controller so.
if [ "${REGROUP_CHANGE:-start}" != start ]; then
  case "$(systemctl show --property=ActiveState --value "$work")" in
    failed | inactive)
      if [ -z "${REGROUP_GENERATION:-}" ]; then exec systemctl restart "$work"; fi
      systemctl try-restart --no-block regroup-agent.service
      exit 1
      ;;
  esac
fi

can_reload() { [ "$(systemctl show --property=CanReload --value "$work")" != no ]; }

# An agent before version 0.3 does not say what has changed.
case "${REGROUP_CHANGE:-start}" in
  none) ;;
  peers) if can_reload; then systemctl reload "$work"; fi ;;
  role)
    # In a stateful class a restart would lose the state, so a unit that cannot reload fails the hook.
    if [ -n "${REGROUP_GENERATION:-}" ] || can_reload; then exec systemctl reload "$work"; fi
    exec systemctl restart "$work"
    ;;
  *) exec systemctl restart "$work" ;;
esac
