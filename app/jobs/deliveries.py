"""Sends one receiver's webhooks, in the form of Standard Webhooks."""

import asyncio
import logging
import random
import ssl
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from importlib.metadata import version

import httpx
import procrastinate
from procrastinate.jobs import Job
from standardwebhooks.webhooks import Webhook

from app.settings import Receiver
from app.store import webhooks
from app.store.database import UNAVAILABLE, Database

log = logging.getLogger(__name__)

AT_ONCE = 4
WAITS_S = (1, 30, 300, 1800, 7200, 18_000, 28_800, 32_400)
"""Before each retry. They add up to a day."""

_TIMEOUT_S = 15
_BODY_S, _BODY_BYTES = 1, 65_536
_LONGEST_WAIT_S = 86_400


class NotDeliveredError(Exception):
    def __init__(self, wait_s: float) -> None:
        self.wait_s = wait_s


class Backoff(procrastinate.BaseRetryStrategy):
    """The sender decides when to give up. An attempt that a shutdown cuts short is simply made again."""

    def get_retry_decision(self, *, exception: BaseException, job: Job) -> procrastinate.RetryDecision:
        wait_s = exception.wait_s if isinstance(exception, NotDeliveredError) else 1
        return procrastinate.RetryDecision(retry_at=datetime.now(UTC) + timedelta(seconds=wait_s))


class Sender:
    def __init__(self, database: Database, receiver: Receiver, secrets: list[bytes]) -> None:
        self._database, self._receiver = database, receiver
        self._signers = [Webhook(secret) for secret in secrets]
        self._gone = False
        self._client = httpx.AsyncClient(
            headers={"content-type": "application/json", "user-agent": f"survroute/{version('survroute')}"},
            follow_redirects=False,
            trust_env=False,
            verify=ssl.create_default_context(),
            timeout=None,  # Its own would start again with each byte.
        )

    async def deliver(self, id: str, body: str, attempts: int) -> None:
        """Make an attempt after so many others. Raise `NotDeliveredError` if another is to follow."""
        if self._gone:
            return await self._count("dropped")
        asked_s = 0.0
        try:
            answer = await self._post(id, body)
        except Exception as error:  # Other messages than those of connecting may quote the address.
            cause = type(error).__name__ + (f": {error}" if isinstance(error, httpx.ConnectError) else "")
        else:
            if answer.is_success:
                return await self._count("delivered")
            cause, asked_s = f"status {answer.status_code}", retry_after_s(answer.headers.get("retry-after", ""))
            if answer.status_code == httpx.codes.GONE:
                self._gone, cause = True, cause + ", so this worker will send it nothing more"
        failure = f"Webhook {id} to {self._receiver.key} failed ({cause})"
        if self._gone or attempts >= len(WAITS_S):
            log.error("%s and is dropped", failure)
            return await self._count("dropped")
        wait_s = max(asked_s, WAITS_S[attempts] * random.uniform(0.9, 1.1))
        log.warning("%s and is tried again in %.0f s", failure, wait_s)
        await self._count("retried")
        raise NotDeliveredError(wait_s)

    async def _post(self, id: str, body: str) -> httpx.Response:
        now = datetime.now(UTC).replace(microsecond=0)
        headers = {
            "webhook-id": id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": " ".join(signer.sign(id, now, body) for signer in self._signers),
        }
        request = self._client.build_request("POST", self._receiver.url, content=body, headers=headers)
        answer = await asyncio.wait_for(self._client.send(request, stream=True), _TIMEOUT_S)
        try:
            # The status has decided. A short body is read only so that the connection can be used again.
            with suppress(TimeoutError, httpx.HTTPError):
                async with asyncio.timeout(_BODY_S):
                    async for _ in answer.aiter_raw():
                        if answer.num_bytes_downloaded > _BODY_BYTES:
                            break
        finally:
            await answer.aclose()
        return answer

    async def _count(self, outcome: webhooks.Outcome) -> None:
        def write() -> None:
            with suppress(*UNAVAILABLE), self._database.connect() as connection:
                webhooks.count(connection, self._receiver.key, outcome)

        await asyncio.to_thread(write)


def retry_after_s(header: str) -> float:
    """Return the wait that a `Retry-After` asks for, in seconds or as a date, up to a day. 0 if it is malformed."""
    try:
        asked = int(header) if header.isdigit() else (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
    except (ValueError, TypeError, OverflowError):
        return 0
    return max(0, min(asked, _LONGEST_WAIT_S))
