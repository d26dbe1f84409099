"""Looking at the inputs from a tick. Dagster gives a tick 60 seconds, and a server may take ten minutes to answer."""

from concurrent.futures import Future, wait
from threading import Lock, Thread

from data.inputs.sources import Observed, observe
from data.settings import Settings
from data.store.folder import Project

PATIENCE = 25  # seconds that a tick waits


class Looks:
    """A look that outlasts its tick goes on in the background, and a later tick gets its answer."""

    def __init__(self, project: Project) -> None:
        self.project, self._turn = project, Lock()
        self._under_way: tuple[Settings, Future[Observed]] | None = None

    def latest(self, settings: Settings) -> Observed | None:
        """None while the look is still going on."""
        with self._turn:
            if self._under_way is None or self._under_way[0] != settings:
                self._under_way = settings, self._started(settings)
            look = self._under_way[1]
            if not wait([look], PATIENCE).done:
                return None
            self._under_way = None
            return look.result()

    def _started(self, settings: Settings) -> Future[Observed]:
        look = Future[Observed]()

        def work() -> None:
            try:
                look.set_result(observe(self.project, settings))
            except Exception as error:
                look.set_exception(error)

        Thread(target=work, daemon=True).start()
        return look
