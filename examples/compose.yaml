# Two controllers beside Mosquitto, of which one stands by. docs/deploying.md lists the three files to make first.
services:
  broker:
    image: eclipse-mosquitto:2
    restart: unless-stopped
    ports: ["1883:1883"]
    ulimits:
      # Each client takes an open file, and a container may get only 1,024.
      nofile: 8192
    volumes:
      - ./mosquitto:/mosquitto/config
      - broker-data:/mosquitto/data

  controller: &controller
    build: ..
    restart: unless-stopped
    depends_on: [broker]
    hostname: controller
    environment:
      REGROUP_BROKER: mqtt://broker
      REGROUP_STANDBY: "true"
      # Nothing waits for a person: see docs/unattended.md.
      REGROUP_OVERTIME: "true"
      REGROUP_RETRY_AFTER: 5min
      REGROUP_USERNAME: controller
      REGROUP_PASSWORD_FILE: /run/secrets/password
    secrets: [password]
    ports: ["127.0.0.1:9464:9464"]
    volumes:
      # A folder, not the file: planning replaces the file, and a mount of it would keep showing the old one.
      - ./tables:/etc/regroup:ro
      - state:/var/lib/regroup
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  # On one host it covers a crash, a failed volume and an upgrade. To cover the host, run it on another.
  standby:
    <<: *controller
    hostname: standby
    # The webhook has 9465.
    ports: ["127.0.0.1:9466:9464"]
    volumes:
      - ./tables:/etc/regroup:ro
      - standby-state:/var/lib/regroup

secrets:
  password:
    file: ./password

volumes:
  broker-data:
  state:
  standby-state:
