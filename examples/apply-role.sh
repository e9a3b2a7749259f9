#!/bin/sh
# The hook of regroup-agent.service: runs regroup-work.service while this module has a place in a cluster.
set -eu
role="$RUNTIME_DIRECTORY/role.json"
case "$REGROUP_ROLE" in
  functioning | redundant)
    cat >"$role"
    exec systemctl restart regroup-work.service
    ;;
  *)
    rm -f "$role"
    exec systemctl stop regroup-work.service
    ;;
esac
