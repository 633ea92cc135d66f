# UNTESTED: no Docker engine has built this image. Its build, prune and start commands have been run outside one.
FROM node:22-bookworm AS build
WORKDIR /app
COPY . .
RUN npm ci --include=dev && npm run build && npm prune --omit=dev --ignore-scripts
# Over the operator's only2fa.yml: inside a container, loopback is out of everyone's reach.
RUN echo 'http: { host: 0.0.0.0, port: 8080 }' > container.yml

FROM node:22-bookworm-slim
COPY --from=build /app/package.json /app/container.yml /app/
COPY --from=build /app/node_modules /app/node_modules
COPY --from=build /app/abi /app/abi
COPY --from=build /app/dist /app/dist
# The address applies only if only2fa.yml sets no http.publicUrl.
ENV NODE_ENV=production ONLY2FA_PUBLIC_URL=http://localhost:8080

# Holds only2fa.yml, the key file and, on SQLite, the database.
RUN install -d -o node -g node -m 700 /data
VOLUME /data
WORKDIR /data
USER node
EXPOSE 8080
HEALTHCHECK CMD ["node", "-e", "fetch('http://127.0.0.1:8080/readyz').then((reply) => process.exit(reply.ok ? 0 : 1))"]
ENTRYPOINT ["node", "/app/dist/cli/main.js", "--config", "only2fa.yml", "--config", "/app/container.yml"]
CMD ["serve"]
