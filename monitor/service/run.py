"""Serves a ward until the process is told to stop."""

import asyncio
import logging
import signal
import socket
import sqlite3
import ssl
import sys
import threading
import warnings
import webbrowser
from collections.abc import Awaitable, Callable, Sequence
from contextlib import ExitStack, closing, suppress
from functools import partial
from pathlib import Path

import uvicorn
from fastapi import FastAPI

from monitor.core.garbage import collecting_seldom
from monitor.runtime.hub import Hub
from monitor.runtime.plans import ReplayPlan
from monitor.runtime.ward import Ward
from monitor.service.accounts.store import Accounts, unreadable
from monitor.service.central.broker import Broker
from monitor.service.gathering import GatheringProtocol
from monitor.service.http.access import Access, is_loopback
from monitor.service.http.app import create_app
from monitor.service.http.guard import LARGEST_BODY_BYTES
from monitor.service.listener import listen, run_event_loop
from monitor.service.notify.notifier import Notifier
from monitor.service.notify.receivers import receivers_of
from monitor.service.operations.awake import keep_awake
from monitor.service.operations.console import unblocked_stderr
from monitor.service.operations.logs import start_logging
from monitor.service.operations.open_files import allow_many_open_files
from monitor.service.options import ServerOptions, data_folder
from monitor.service.plan import ServerPlan
from monitor.service.setup.beds import start_setup
from monitor.service.stopping import QuietStop
from monitor.storage.resilient import WardDatabase
from perimon_errors import InputError

logger = logging.getLogger(__name__)


def run_server(plan: ServerPlan, options: ServerOptions, *, as_station: bool = False) -> None:
    with unblocked_stderr(), collecting_seldom():
        start_logging(as_json=options.log_json)
        allow_many_open_files()
        # FastAPI hides this harmless one itself, but in a way that compiling in another thread can undo.
        warnings.filterwarnings("ignore", "The '.*' attribute with value .* was provided to the `Field")
        _run(plan, options, as_station)


def _run(plan: ServerPlan, options: ServerOptions, as_station: bool) -> None:
    # Stop for a service manager as for Ctrl-C: uvicorn passes the signal on once it has closed its connections.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    _check_certificate(options.tls_cert, options.tls_key)
    broker = Broker(options.nats, options.nats_creds, options.nats_ca, options.nats_cert) if options.nats else None
    data, hub, receivers = data_folder(options.data), Hub(), receivers_of(plan.notify)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        access = _access(stack.enter_context(closing(Accounts(data, is_serving=True))), options)
        listener = stack.enter_context(listen(options.host, options.port))
        database = stack.enter_context(closing(WardDatabase(data)))
        ward = stack.enter_context(closing(Ward(plan, database, hub)))
        ward.start()
        setup = start_setup(ward, plan.recording_folders) if plan.offers_setup else None
        if setup:
            stack.callback(setup.close)
        if plan.offers_setup:
            ward.show_unattended_stays()
        notifiers = [Notifier(receiver, plan.notify, plan.name, hub, database) for receiver in receivers]
        for notifier in notifiers:
            stack.enter_context(closing(notifier)).start()
        app, jobs = create_app(ward, hub, access, notifiers, broker, setup), []
        if broker:
            from monitor.service.central.joining import join_as_room, join_as_station

            parts = app, ward, hub, broker
            jobs = join_as_station(*parts) if as_station else join_as_room(*parts, options.room)
        address = "https" if options.tls_cert else "http", options.host, listener.getsockname()[1]
        threading.Thread(
            target=_announce, args=(*address, data, plan), daemon=True
        ).start()  # the console may be paused
        run_event_loop(_serve(_web_server(app, options), listener, [*jobs, partial(keep_awake, hub)]))
    logger.info("Stopped")


def _access(accounts: Accounts, options: ServerOptions) -> Access:
    access = Access(accounts, options.host, options.allow_host or ())
    try:
        has_accounts = bool(accounts.users())
    except sqlite3.Error as error:
        has_accounts = True
        logger.error("%s", unreadable(error))
    if access.is_exposed and not has_accounts:
        raise InputError(
            "Anyone who can reach the server could see the beds and silence their alarms, since "
            f"{data_folder(options.data)} has no accounts. Add one with `perimon accounts add NAME --role admin`, "
            "or leave out --host and --allow-host."
        )
    if not is_loopback(options.host) and options.tls_cert is None:
        logger.warning("Passwords and signals cross the network unencrypted. Give --tls-cert, or use a TLS proxy.")
    return access


def _web_server(app: FastAPI, options: ServerOptions) -> uvicorn.Server:
    config = uvicorn.Config(
        QuietStop(app, is_stopping=lambda: server.should_exit),
        log_config=None,
        access_log=False,
        lifespan="off",
        ws=GatheringProtocol,
        ws_max_size=LARGEST_BODY_BYTES,
        ws_per_message_deflate=False,  # samples hardly compress
        timeout_graceful_shutdown=2,
        ssl_certfile=options.tls_cert,
        ssl_keyfile=options.tls_key,
    )
    server: uvicorn.Server = uvicorn.Server(config)
    return server


async def _serve(
    server: uvicorn.Server, listener: socket.socket, jobs: Sequence[Callable[[], Awaitable[None]]]
) -> None:
    """If a job fails the server stops, rather than go on half working."""
    tasks = [asyncio.ensure_future(job()) for job in jobs]
    for task in tasks:
        task.add_done_callback(lambda _: setattr(server, "should_exit", True))
    with suppress(KeyboardInterrupt):
        await server.serve([listener])
    for task in tasks:
        if task.done():
            task.result()


def _check_certificate(certificate: Path | None, key: Path | None) -> None:
    if certificate is None and key is not None:
        raise InputError(f"--tls-key {key} is of no use alone. Give its certificate with --tls-cert.")
    if certificate is not None:
        try:
            ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, password="")
        except OSError as error:
            raise InputError(
                f"{certificate} and its key cannot be used ({error.strerror}). "
                "Give a PEM certificate with --tls-cert, and its key, without a passphrase, with --tls-key."
            ) from None


def _announce(scheme: str, host: str, port: int, data: Path, plan: ServerPlan) -> None:
    if host in ("0.0.0.0", "::"):
        host = socket.gethostname()
    url = f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}/"
    assumed = {bed.script.assumed_profile for bed in plan.beds if isinstance(bed, ReplayPlan)} - {None}
    notes = "".join(f"No profile was named, so {name} is assumed\n" for name in assumed)
    print(f"Perimon is at {url}\nData go to {data}\n{notes}Press Ctrl-C to stop.", flush=True)
    if all(stream and stream.isatty() for stream in (sys.stdout, sys.stdin)):
        _open_browser(url)


def _open_browser(url: str) -> None:
    with suppress(webbrowser.Error):
        browser = webbrowser.get()
        # A text browser would take over the terminal, and could not show the page.
        if type(browser) is not webbrowser.GenericBrowser or browser.name not in (
            "www-browser",
            "links",
            "lynx",
            "w3m",
        ):
            browser.open(url)
