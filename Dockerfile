# Any image will do that has npm, flock and a Node that package.json allows.
ARG BASE=node:22-bookworm-slim

FROM ${BASE} AS build
WORKDIR /build
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build

FROM ${BASE}
# The bundle needs no packages, so the package managers go too.
RUN rm -rf /usr/local/lib/node_modules /usr/lib/node_modules /opt/yarn* \
      /usr/local/bin/npm /usr/local/bin/npx /usr/local/bin/corepack /usr/local/bin/yarn* /usr/bin/npm /usr/bin/npx \
 && mkdir -p /var/lib/regroup /usr/local/bin \
 && chown 1000:1000 /var/lib/regroup \
 && ln -s /opt/regroup/dist/bin/cli.js /usr/local/bin/regroup
COPY --from=build /build/package.json /opt/regroup/
COPY --from=build /build/dist/bin /opt/regroup/dist/bin
COPY --from=build /build/examples /opt/regroup/examples

USER 1000:1000
ENV REGROUP_STATE=/var/lib/regroup REGROUP_HTTP=0.0.0.0:9464
# Under steady traffic, Node's young generation would otherwise grow to 32 MiB.
ENV NODE_OPTIONS=--max-semi-space-size=1
VOLUME /var/lib/regroup
EXPOSE 9464
HEALTHCHECK --interval=10s --timeout=3s --start-period=15s CMD ["node", "/opt/regroup/dist/bin/health-check.js"]
# No shell in between, so the controller itself gets SIGTERM and SIGHUP.
ENTRYPOINT ["node", "/opt/regroup/dist/bin/cli.js"]
CMD ["run", "/etc/regroup/mission.table"]
