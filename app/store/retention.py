"""Deletes jobs that ended long ago, and old keys. Networks, services and routings stay, even those from the jobs.

Each worker does so when it starts and then at least hourly, 500 jobs at a time. Webhook events that wait for a removed
address go too.
"""

import sqlalchemy as sa

from app.store.tables import answers, jobs, receipts

BATCH = 500


def delete_old_jobs(connection: sa.Connection, age_s: float) -> int:
    """Delete one batch of the jobs that ended more than `age_s` ago, and return their number."""
    age = sa.cast(sa.extract("epoch", sa.func.now() - jobs.c.finished_at), sa.Float)  # NULL until the job ends.
    oldest = sa.select(jobs.c.id).where(age > age_s).order_by(jobs.c.position).limit(BATCH)
    # As a plain subquery it might be run more than once, and the batch would have no bound.
    batch = oldest.with_for_update(skip_locked=True).cte().prefix_with("MATERIALIZED")
    return connection.execute(jobs.delete().where(jobs.c.id.in_(sa.select(batch.c.id)))).rowcount


def delete_old_keys(connection: sa.Connection, age_s: float) -> None:
    """Forget old `Idempotency-Key`s. That of a job, and the receipt of its plan, stay as long as the job."""
    for table, keyed in ((receipts, receipts.c.job_id.is_(None)), (answers, sa.true())):
        age = sa.cast(sa.extract("epoch", sa.func.now() - table.c.created_at), sa.Float)
        connection.execute(table.delete().where(keyed, age > age_s))
