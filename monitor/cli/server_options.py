"""The options of every command that serves the dashboard."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from monitor.cli import options
from monitor.service.options import ServerOptions


def _flag(kind: object, name: str, metavar: str, help_text: str, **details: Any) -> object:
    return Annotated[kind, typer.Option(name, metavar=metavar, help=help_text, **details)]


# By field of `ServerOptions`.
_FLAGS = {
    "host": _flag(str, "--host", "ADDRESS", "The address to listen on."),
    "port": _flag(int, "--port", "PORT", "The port to listen on; 0 takes a free one.", min=0, max=65535),
    "data": options.DataOption,
    "tls_cert": _flag(Path | None, "--tls-cert", "FILE", "Serve HTTPS with this PEM certificate chain."),
    "tls_key": _flag(Path | None, "--tls-key", "FILE", "Its key, unless that is in the same file."),
    "allow_host": _flag(
        list[str] | None, "--allow-host", "NAME", "A further name under which it is reached. Repeatable."
    ),
    "nats": _flag(str | None, "--nats", "URL", "The broker that joins rooms and a station.", envvar="PERIMON_NATS"),
    "room": _flag(str | None, "--room", "ID", "This room's id at the station."),
    "nats_creds": _flag(Path | None, "--nats-creds", "FILE", "A NATS credentials file."),
    "nats_ca": _flag(Path | None, "--nats-ca", "FILE", "Trust this PEM authority for the broker."),
    "nats_cert": _flag(Path | None, "--nats-cert", "FILE", "A PEM certificate and key to show it."),
    "log_json": Annotated[bool, typer.Option("--log-json", help="Log as JSON lines, alarms included.")],
}


def serves(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command these options on the command line, and hands them to it as its argument `server`."""
    own = [parameter for parameter in inspect.signature(command).parameters.values() if parameter.name != "server"]
    fields = inspect.signature(ServerOptions).parameters
    shared = {name: field.replace(annotation=_FLAGS[name]) for name, field in fields.items()}

    @functools.wraps(command)
    def with_server_options(**arguments: Any) -> None:
        options.keep_numpy_to_one_thread()
        server = ServerOptions(**{name: arguments.pop(name) for name in shared})
        command(**arguments, server=server)

    parameters = [*own, *shared.values()]
    with_server_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_server_options.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_server_options
