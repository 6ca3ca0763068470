"""Deletes jobs that ended long ago, and old keys. Networks, services and routings stay, even those from the jobs."""

import sqlalchemy as sa

from app.store.tables import jobs, receipts

BATCH = 500


def delete_old_jobs(connection: sa.Connection, age_s: float) -> int:
    """Delete one batch of the jobs that ended more than `age_s` ago, and return their number."""
    age = sa.cast(sa.extract("epoch", sa.func.now() - jobs.c.finished_at), sa.Float)  # NULL until the job ends.
    oldest = sa.select(jobs.c.id).where(age > age_s).order_by(jobs.c.position).limit(BATCH)
    # As a plain subquery it might be run more than once, and the batch would have no bound.
    batch = oldest.with_for_update(skip_locked=True).cte().prefix_with("MATERIALIZED")
    return connection.execute(jobs.delete().where(jobs.c.id.in_(sa.select(batch.c.id)))).rowcount


def delete_old_keys(connection: sa.Connection, age_s: float) -> None:
    """Forget the old `Idempotency-Key`s of services. The receipt of a plan stays as long as its job."""
    age = sa.cast(sa.extract("epoch", sa.func.now() - receipts.c.created_at), sa.Float)
    connection.execute(receipts.delete().where(receipts.c.job_id.is_(None), age > age_s))
