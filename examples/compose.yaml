# The controller beside Mosquitto. docs/deploying.md lists the three files to make first.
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

  controller:
    build: ..
    restart: unless-stopped
    depends_on: [broker]
    environment:
      REGROUP_BROKER: mqtt://broker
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

secrets:
  password:
    file: ./password

volumes:
  broker-data:
  state:
