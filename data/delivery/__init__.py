"""Sending what a run has published to where people look: a folder or an object store, a database, and their messages."""

from collections.abc import Callable
from functools import partial

from data.delivery.database import deliver_tables
from data.delivery.files import deliver_files
from data.delivery.notices import announce
from data.errors import DeliveryError, InputError
from data.settings import Settings
from data.store.folder import Project
from data.store.receipts import Receipt, remember_delivered


def deliver(project: Project, settings: Settings) -> list[str]:
    """Deliver the last published run, and return a line about each delivery that was made.

    Every destination is tried even if another fails, and the failures are then raised together as one DeliveryError.
    """
    receipt = Receipt.read(project)
    if receipt is None:
        raise DeliveryError("Nothing has been published to deliver. Launch the job refresh, or use `cadre run`.")
    deliveries: list[Callable[[], str | None]] = []
    if settings.publish.files:
        deliveries.append(partial(deliver_files, project, settings.publish, receipt.run_id))
    if settings.publish.database:
        deliveries.append(partial(deliver_tables, project, settings.publish))
    if settings.notify:
        deliveries.append(partial(announce, project, settings, receipt))

    confirmations = []
    problems = []
    for delivery in deliveries:
        try:
            confirmations.append(delivery())
        except InputError as error:
            problems.append(str(error))
    if problems:
        opening = (
            f"The plan is published in {project.output}, but was not delivered in full. The next run will try again."
        )
        raise DeliveryError("\n".join([opening, *problems]))
    remember_delivered(project, receipt.run_id)
    return [line for line in confirmations if line]
