"""One client's conversation on `/ws`."""

import asyncio
import json
import time
from contextlib import suppress
from typing import Literal

from fastapi import WebSocket, WebSocketDisconnect, status
from pydantic import BaseModel, ValidationError

from monitor.core.version import VERSION
from monitor.runtime.hub import Hub, Mailbox
from monitor.runtime.subscription import Subscription

SEND_EVERY_S = 0.025
HEARTBEAT_S = 1.0
_HEARTBEAT = json.dumps({"type": "heartbeat"})


class _Subscribe(BaseModel):
    type: Literal["subscribe"]
    waveforms: dict[str, list[str]]


async def converse(socket: WebSocket, hub: Hub, ward_name: str) -> None:
    await socket.accept()
    with hub.mailbox() as mailbox:
        tasks = (
            asyncio.create_task(_listen(socket, mailbox.subscription)),
            asyncio.create_task(_tell(socket, hub, mailbox, ward_name)),
        )
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
    # Starlette raises RuntimeError for a send that comes just after the client has left.
    with suppress(WebSocketDisconnect, RuntimeError):
        code, reason = [task.result() for task in done][0]  # noqa: RUF015 - each task's error has to be taken
        await socket.close(code, reason)


async def _listen(socket: WebSocket, subscription: Subscription) -> tuple[int, str]:
    """Ends, like `_tell`, with the code and the reason for closing."""
    while True:
        message = await socket.receive()
        if message["type"] == "websocket.disconnect":
            raise WebSocketDisconnect
        try:
            subscription.replace(_Subscribe.model_validate_json(message.get("text") or "").waveforms)
        except ValidationError:
            return status.WS_1003_UNSUPPORTED_DATA, 'Expected {"type": "subscribe", "waveforms": {BED: [TRACE]}}'


async def _tell(socket: WebSocket, hub: Hub, mailbox: Mailbox, ward_name: str) -> tuple[int, str]:
    """Sending waits for a slow client, and meanwhile its mailbox fills and its waveforms go by."""
    texts = [
        json.dumps(
            {
                "type": "hello",
                "ward": ward_name,
                "version": VERSION,
                "user": socket.state.user,
                "role": socket.state.role,
                "station": socket.app.state.is_station,
                "setup": socket.app.state.setup is not None and socket.state.role == "admin",
            }
        )
    ]
    heartbeat_at = 0.0
    while not mailbox.overflowed:
        messages, waveforms = hub.collect(mailbox)
        beats, packets = mailbox.subscription.news(waveforms)
        texts += messages + beats
        if texts or time.monotonic() >= heartbeat_at:
            await socket.send_text(f"[{','.join(texts) or _HEARTBEAT}]")
            texts, heartbeat_at = [], time.monotonic() + HEARTBEAT_S
        for packet in packets:
            await socket.send_bytes(packet)
        await asyncio.sleep(-time.monotonic() % SEND_EVERY_S)  # all clients at once, so that they share the work
    return status.WS_1013_TRY_AGAIN_LATER, "Too far behind; connect again for the present state"
