"""Dagster's own event log, in the same files, with its connections kept open for the length of a run.

Dagster's class builds an engine, compiles the statement and syncs the file for every event, which was a sixth of the demo's time.
That class is not public, which is why pyproject.toml has an upper bound on Dagster.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import sqlalchemy
from dagster._core.storage.event_log import SqliteEventLogStorage
from sqlalchemy.engine import Connection, Engine

LOCK_WAIT_SECONDS = 30  # to wait while the UI or its daemon writes


class OpenEventLog(SqliteEventLogStorage):
    def __init__(self, base_dir: str, inst_data: Any = None) -> None:
        self._engines: dict[str, Engine] = {}
        self._lock = threading.Lock()
        super().__init__(base_dir, inst_data)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "OpenEventLog":
        return cls(inst_data=inst_data, **config_value)

    def run_connection(self, run_id: str | None = None) -> Any:
        return self._connection(str(run_id))

    def index_connection(self) -> Any:
        return self._connection("index")

    def dispose(self) -> None:
        for engine in self._engines.values():
            engine.dispose()
        super().dispose()

    @contextmanager
    def _connection(self, shard: str) -> Iterator[Connection]:
        with self._lock:
            if shard not in self._engines:
                with super().run_connection(shard):  # creates the file and its tables
                    pass
                engine = sqlalchemy.create_engine(
                    self.conn_string_for_shard(shard), connect_args={"timeout": LOCK_WAIT_SECONDS}
                )
                # With a write-ahead log this stays whole through any crash. A power cut may lose the last events.
                sqlalchemy.event.listen(engine, "connect", lambda db, _: db.execute("PRAGMA synchronous = NORMAL"))
                self._engines[shard] = engine
            with self._engines[shard].begin() as connection:
                yield connection
