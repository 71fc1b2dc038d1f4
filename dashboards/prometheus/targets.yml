# The --http address of every process. Changes need no restart.
# By default `run` and `broadcast` have port 9190, `ingest` 9191 and `agent` 9192.
- targets: ["127.0.0.1:9190"]
