"""Looking at the inputs from a tick. Dagster gives a tick 60 seconds, and a server may take ten minutes to answer."""

from concurrent.futures import Future, wait
from threading import Lock, Thread

from data.inputs.sources import Observed, observe
from data.settings import Settings
from data.store.folder import Project

TICK_WAIT_SECONDS = 25  # seconds that a tick waits


class InputObserver:
    """Observes the inputs in a background thread. If that outlasts its tick it goes on, and a later tick gets the result."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self._lock = Lock()
        self._pending: Future[Observed] | None = None
        self._pending_settings: Settings | None = None  # those with which the pending observation was started

    def latest(self, settings: Settings) -> Observed | None:
        """The state of the inputs, or None while they are still being observed."""
        with self._lock:
            if self._pending is None or self._pending_settings != settings:
                self._pending = self._start_observing(settings)
                self._pending_settings = settings
            observation = self._pending
            if not wait([observation], TICK_WAIT_SECONDS).done:
                return None
            self._pending = None
            return observation.result()

    def _start_observing(self, settings: Settings) -> Future[Observed]:
        observation = Future[Observed]()

        def work() -> None:
            try:
                observation.set_result(observe(self.project, settings))
            except Exception as error:
                observation.set_exception(error)

        Thread(target=work, daemon=True).start()
        return observation
