# From the project's root: docker build -f deploy/Dockerfile -t gratdiff .
FROM rust:1.100-bookworm AS build
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/usr/local/cargo/registry \
    --mount=type=cache,target=/src/target \
    cargo build --profile dist --locked && cp target/dist/gratdiff /gratdiff

FROM debian:bookworm-slim
RUN useradd --uid 10001 --user-group --no-create-home --shell /usr/sbin/nologin gratdiff \
    && install -d -o gratdiff -g gratdiff /var/lib/gratdiff
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /gratdiff /usr/bin/gratdiff
USER 10001:10001
WORKDIR /var/lib/gratdiff
ENV GRATDIFF_CONFIG=/etc/gratdiff/gratdiff.toml
EXPOSE 2101 9190
HEALTHCHECK --start-period=10m CMD ["gratdiff", "status", "--check"]
ENTRYPOINT ["gratdiff"]
CMD ["run", "--http", "0.0.0.0:9190", "--caster", "0.0.0.0:2101"]
