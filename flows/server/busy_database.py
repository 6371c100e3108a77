"""Repeats a request that found the server's SQLite database busy.

Prefect answers such a request with 503. Its Python client tries again, but its UI does not,
so a click on Run is lost whenever it meets a runner's poll.
"""

import asyncio
from http import HTTPStatus

from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6)


def patient(app: ASGIApp) -> ASGIApp:
    async def patient_app(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] == "GET":
            return await app(scope, receive, send)
        body = await Request(scope, receive).body()

        async def answered(*, last_try: bool) -> bool:
            unread: list[Message] = [{"type": "http.request", "body": body}]
            busy = False

            async def replay() -> Message:
                return unread.pop() if unread else await receive()

            async def send_unless_busy(message: Message) -> None:
                nonlocal busy
                busy |= message.get("status") == HTTPStatus.SERVICE_UNAVAILABLE and not last_try
                if not busy:
                    await send(message)

            try:
                await app(dict(scope), replay, send_unless_busy)
            except Exception:  # Starlette raises the database's error again after it has answered
                if not busy:
                    raise
            return not busy

        for pause in PAUSES:
            if await answered(last_try=False):
                return None
            await asyncio.sleep(pause)
        await answered(last_try=True)
        return None

    return patient_app
