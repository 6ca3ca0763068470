--
-- PostgreSQL database dump
--

\restrict LfqgmnSNgtg4DkTENVAan1mE9PZRTwTXqw8TNZrvNca7U8LkkVTnbddzTRwOxjo

-- Dumped from database version 16.15
-- Dumped by pg_dump version 16.15

SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;

--
-- Name: procrastinate_job_event_type; Type: TYPE; Schema: public; Owner: -
--

CREATE TYPE public.procrastinate_job_event_type AS ENUM (
    'deferred',
    'started',
    'deferred_for_retry',
    'failed',
    'succeeded',
    'cancelled',
    'abort_requested',
    'aborted',
    'scheduled',
    'retried'
);


--
-- Name: procrastinate_job_status; Type: TYPE; Schema: public; Owner: -
--

CREATE TYPE public.procrastinate_job_status AS ENUM (
    'todo',
    'doing',
    'succeeded',
    'failed',
    'cancelled',
    'aborting',
    'aborted'
);


--
-- Name: procrastinate_job_to_defer_v1; Type: TYPE; Schema: public; Owner: -
--

CREATE TYPE public.procrastinate_job_to_defer_v1 AS (
	queue_name character varying,
	task_name character varying,
	priority integer,
	lock text,
	queueing_lock text,
	args jsonb,
	scheduled_at timestamp with time zone
);


--
-- Name: procrastinate_cancel_job_v1(bigint, boolean, boolean); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_cancel_job_v1(job_id bigint, abort boolean, delete_job boolean) RETURNS bigint
    LANGUAGE plpgsql
    AS $$
DECLARE
    _job_id bigint;
BEGIN
    IF delete_job THEN
        DELETE FROM procrastinate_jobs
        WHERE id = job_id AND status = 'todo'
        RETURNING id INTO _job_id;
    END IF;
    IF _job_id IS NULL THEN
        IF abort THEN
            UPDATE procrastinate_jobs
            SET abort_requested = true,
                status = CASE status
                    WHEN 'todo' THEN 'cancelled'::procrastinate_job_status ELSE status
                END
            WHERE id = job_id AND status IN ('todo', 'doing')
            RETURNING id INTO _job_id;
        ELSE
            UPDATE procrastinate_jobs
            SET status = 'cancelled'::procrastinate_job_status
            WHERE id = job_id AND status = 'todo'
            RETURNING id INTO _job_id;
        END IF;
    END IF;
    RETURN _job_id;
END;
$$;


--
-- Name: procrastinate_defer_jobs_v1(public.procrastinate_job_to_defer_v1[]); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_defer_jobs_v1(jobs public.procrastinate_job_to_defer_v1[]) RETURNS bigint[]
    LANGUAGE plpgsql
    AS $$
DECLARE
    job_ids bigint[];
BEGIN
    WITH inserted_jobs AS (
        INSERT INTO procrastinate_jobs (queue_name, task_name, priority, lock, queueing_lock, args, scheduled_at)
        SELECT (job).queue_name,
               (job).task_name,
               (job).priority,
               (job).lock,
               (job).queueing_lock,
               (job).args,
               (job).scheduled_at
        FROM unnest(jobs) AS job
        RETURNING id
    )
    SELECT array_agg(id) FROM inserted_jobs INTO job_ids;

    RETURN job_ids;
END;
$$;


--
-- Name: procrastinate_defer_periodic_job_v2(character varying, character varying, character varying, character varying, integer, character varying, bigint, jsonb); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_defer_periodic_job_v2(_queue_name character varying, _lock character varying, _queueing_lock character varying, _task_name character varying, _priority integer, _periodic_id character varying, _defer_timestamp bigint, _args jsonb) RETURNS bigint
    LANGUAGE plpgsql
    AS $$
DECLARE
	_job_id bigint;
	_defer_id bigint;
BEGIN
    INSERT
        INTO procrastinate_periodic_defers (task_name, periodic_id, defer_timestamp)
        VALUES (_task_name, _periodic_id, _defer_timestamp)
        ON CONFLICT DO NOTHING
        RETURNING id into _defer_id;

    IF _defer_id IS NULL THEN
        RETURN NULL;
    END IF;

    UPDATE procrastinate_periodic_defers
        SET job_id = (
            SELECT COALESCE((
                SELECT unnest(procrastinate_defer_jobs_v1(
                    ARRAY[
                        ROW(
                            _queue_name,
                            _task_name,
                            _priority,
                            _lock,
                            _queueing_lock,
                            _args,
                            NULL::timestamptz
                        )
                    ]::procrastinate_job_to_defer_v1[]
                ))
            ), NULL)
        )
        WHERE id = _defer_id
        RETURNING job_id INTO _job_id;

    DELETE
        FROM procrastinate_periodic_defers
        USING (
            SELECT id
            FROM procrastinate_periodic_defers
            WHERE procrastinate_periodic_defers.task_name = _task_name
            AND procrastinate_periodic_defers.periodic_id = _periodic_id
            AND procrastinate_periodic_defers.defer_timestamp < _defer_timestamp
            ORDER BY id
            FOR UPDATE
        ) to_delete
        WHERE procrastinate_periodic_defers.id = to_delete.id;

    RETURN _job_id;
END;
$$;


SET default_tablespace = '';

SET default_table_access_method = heap;

--
-- Name: procrastinate_jobs; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.procrastinate_jobs (
    id bigint NOT NULL,
    queue_name character varying(128) NOT NULL,
    task_name character varying(128) NOT NULL,
    priority integer DEFAULT 0 NOT NULL,
    lock text,
    queueing_lock text,
    args jsonb DEFAULT '{}'::jsonb NOT NULL,
    status public.procrastinate_job_status DEFAULT 'todo'::public.procrastinate_job_status NOT NULL,
    scheduled_at timestamp with time zone,
    attempts integer DEFAULT 0 NOT NULL,
    abort_requested boolean DEFAULT false NOT NULL,
    worker_id bigint,
    CONSTRAINT check_not_todo_abort_requested CHECK ((NOT ((status = 'todo'::public.procrastinate_job_status) AND (abort_requested = true))))
);


--
-- Name: procrastinate_fetch_job_v2(character varying[], bigint); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_fetch_job_v2(target_queue_names character varying[], p_worker_id bigint) RETURNS public.procrastinate_jobs
    LANGUAGE plpgsql
    AS $$
DECLARE
	found_jobs procrastinate_jobs;
BEGIN
    WITH candidate AS (
        SELECT jobs.*
            FROM procrastinate_jobs AS jobs
            WHERE
                -- reject the job if its lock has earlier or higher priority jobs
                NOT EXISTS (
                    SELECT 1
                        FROM procrastinate_jobs AS other_jobs
                        WHERE
                            jobs.lock IS NOT NULL
                            AND other_jobs.lock = jobs.lock
                            AND (
                                -- job with same lock is already running
                                other_jobs.status = 'doing'
                                OR
                                -- job with same lock is waiting and has higher priority (or same priority but was queued first)
                                (
                                    other_jobs.status = 'todo'
                                    AND (
                                        other_jobs.priority > jobs.priority
                                        OR (
                                        other_jobs.priority = jobs.priority
                                        AND other_jobs.id < jobs.id
                                        )
                                    )
                                )
                            )
                )
                AND jobs.status = 'todo'
                AND (target_queue_names IS NULL OR jobs.queue_name = ANY( target_queue_names ))
                AND (jobs.scheduled_at IS NULL OR jobs.scheduled_at <= now())
            ORDER BY jobs.priority DESC, jobs.id ASC LIMIT 1
            FOR UPDATE OF jobs SKIP LOCKED
    )
    UPDATE procrastinate_jobs
        SET status = 'doing', worker_id = p_worker_id
        FROM candidate
        WHERE procrastinate_jobs.id = candidate.id
        RETURNING procrastinate_jobs.* INTO found_jobs;

 RETURN found_jobs;
END;
$$;


--
-- Name: procrastinate_finish_job_v1(bigint, public.procrastinate_job_status, boolean); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_finish_job_v1(job_id bigint, end_status public.procrastinate_job_status, delete_job boolean) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    _job_id bigint;
BEGIN
    IF end_status NOT IN ('succeeded', 'failed', 'aborted') THEN
        RAISE 'End status should be either "succeeded", "failed" or "aborted" (job id: %)', job_id;
    END IF;
    IF delete_job THEN
        DELETE FROM procrastinate_jobs
        WHERE id = job_id AND status IN ('todo', 'doing')
        RETURNING id INTO _job_id;
    ELSE
        UPDATE procrastinate_jobs
        SET status = end_status,
            abort_requested = false,
            attempts = CASE status
                WHEN 'doing' THEN attempts + 1 ELSE attempts
            END
        WHERE id = job_id AND status IN ('todo', 'doing')
        RETURNING id INTO _job_id;
    END IF;
    IF _job_id IS NULL THEN
        RAISE 'Job was not found or not in "doing" or "todo" status (job id: %)', job_id;
    END IF;
END;
$$;


--
-- Name: procrastinate_notify_queue_abort_job_v1(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_notify_queue_abort_job_v1() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
DECLARE
    payload TEXT;
BEGIN
    SELECT json_build_object('type', 'abort_job_requested', 'job_id', NEW.id)::text INTO payload;
	PERFORM pg_notify('procrastinate_queue_v1#' || NEW.queue_name, payload);
	PERFORM pg_notify('procrastinate_any_queue_v1', payload);
	RETURN NEW;
END;
$$;


--
-- Name: procrastinate_notify_queue_job_inserted_v1(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_notify_queue_job_inserted_v1() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
DECLARE
    payload TEXT;
BEGIN
    SELECT json_build_object('type', 'job_inserted', 'job_id', NEW.id)::text INTO payload;
	PERFORM pg_notify('procrastinate_queue_v1#' || NEW.queue_name, payload);
	PERFORM pg_notify('procrastinate_any_queue_v1', payload);
	RETURN NEW;
END;
$$;


--
-- Name: procrastinate_prune_stalled_workers_v1(double precision); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_prune_stalled_workers_v1(seconds_since_heartbeat double precision) RETURNS TABLE(worker_id bigint)
    LANGUAGE plpgsql
    AS $$
BEGIN
    RETURN QUERY
    DELETE FROM procrastinate_workers
    WHERE last_heartbeat < NOW() - (seconds_since_heartbeat || 'SECOND')::INTERVAL
    RETURNING procrastinate_workers.id;
END;
$$;


--
-- Name: procrastinate_register_worker_v1(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_register_worker_v1() RETURNS TABLE(worker_id bigint)
    LANGUAGE plpgsql
    AS $$
BEGIN
    RETURN QUERY
    INSERT INTO procrastinate_workers DEFAULT VALUES
    RETURNING procrastinate_workers.id;
END;
$$;


--
-- Name: procrastinate_retry_job_v1(bigint, timestamp with time zone, integer, character varying, character varying); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_retry_job_v1(job_id bigint, retry_at timestamp with time zone, new_priority integer, new_queue_name character varying, new_lock character varying) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    _job_id bigint;
    _abort_requested boolean;
BEGIN
    SELECT abort_requested FROM procrastinate_jobs
    WHERE id = job_id AND status = 'doing'
    FOR UPDATE
    INTO _abort_requested;
    IF _abort_requested THEN
        UPDATE procrastinate_jobs
        SET status = 'failed'::procrastinate_job_status
        WHERE id = job_id AND status = 'doing'
        RETURNING id INTO _job_id;
    ELSE
        UPDATE procrastinate_jobs
        SET status = 'todo'::procrastinate_job_status,
            attempts = attempts + 1,
            scheduled_at = retry_at,
            priority = COALESCE(new_priority, priority),
            queue_name = COALESCE(new_queue_name, queue_name),
            lock = COALESCE(new_lock, lock)
        WHERE id = job_id AND status = 'doing'
        RETURNING id INTO _job_id;
    END IF;

    IF _job_id IS NULL THEN
        RAISE 'Job was not found or not in "doing" status (job id: %)', job_id;
    END IF;
END;
$$;


--
-- Name: procrastinate_retry_job_v2(bigint, timestamp with time zone, integer, character varying, character varying); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_retry_job_v2(job_id bigint, retry_at timestamp with time zone, new_priority integer, new_queue_name character varying, new_lock character varying) RETURNS void
    LANGUAGE plpgsql
    AS $$
DECLARE
    _job_id bigint;
    _abort_requested boolean;
    _current_status procrastinate_job_status;
BEGIN
    SELECT status, abort_requested FROM procrastinate_jobs
    WHERE id = job_id AND status IN ('doing', 'failed')
    FOR UPDATE
    INTO _current_status, _abort_requested;
    IF _current_status = 'doing' AND _abort_requested THEN
        UPDATE procrastinate_jobs
        SET status = 'failed'::procrastinate_job_status
        WHERE id = job_id AND status = 'doing'
        RETURNING id INTO _job_id;
    ELSE
        UPDATE procrastinate_jobs
        SET status = 'todo'::procrastinate_job_status,
            attempts = attempts + 1,
            scheduled_at = retry_at,
            priority = COALESCE(new_priority, priority),
            queue_name = COALESCE(new_queue_name, queue_name),
            lock = COALESCE(new_lock, lock)
        WHERE id = job_id AND status IN ('doing', 'failed')
        RETURNING id INTO _job_id;
    END IF;

    IF _job_id IS NULL THEN
        RAISE 'Job was not found or has an invalid status to retry (job id: %)', job_id;
    END IF;

END;
$$;


--
-- Name: procrastinate_trigger_abort_requested_events_procedure_v1(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_trigger_abort_requested_events_procedure_v1() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO procrastinate_events(job_id, type)
        VALUES (NEW.id, 'abort_requested'::procrastinate_job_event_type);
    RETURN NEW;
END;
$$;


--
-- Name: procrastinate_trigger_function_scheduled_events_v1(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_trigger_function_scheduled_events_v1() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO procrastinate_events(job_id, type, at)
        VALUES (NEW.id, 'scheduled'::procrastinate_job_event_type, NEW.scheduled_at);

	RETURN NEW;
END;
$$;


--
-- Name: procrastinate_trigger_function_status_events_insert_v1(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_trigger_function_status_events_insert_v1() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    INSERT INTO procrastinate_events(job_id, type)
        VALUES (NEW.id, 'deferred'::procrastinate_job_event_type);
	RETURN NEW;
END;
$$;


--
-- Name: procrastinate_trigger_function_status_events_update_v1(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_trigger_function_status_events_update_v1() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    WITH t AS (
        SELECT CASE
            WHEN OLD.status = 'todo'::procrastinate_job_status
                AND NEW.status = 'doing'::procrastinate_job_status
                THEN 'started'::procrastinate_job_event_type
            WHEN OLD.status = 'doing'::procrastinate_job_status
                AND NEW.status = 'todo'::procrastinate_job_status
                THEN 'deferred_for_retry'::procrastinate_job_event_type
            WHEN OLD.status = 'doing'::procrastinate_job_status
                AND NEW.status = 'failed'::procrastinate_job_status
                THEN 'failed'::procrastinate_job_event_type
            WHEN OLD.status = 'doing'::procrastinate_job_status
                AND NEW.status = 'succeeded'::procrastinate_job_status
                THEN 'succeeded'::procrastinate_job_event_type
            WHEN OLD.status = 'todo'::procrastinate_job_status
                AND (
                    NEW.status = 'cancelled'::procrastinate_job_status
                    OR NEW.status = 'failed'::procrastinate_job_status
                    OR NEW.status = 'succeeded'::procrastinate_job_status
                )
                THEN 'cancelled'::procrastinate_job_event_type
            WHEN OLD.status = 'doing'::procrastinate_job_status
                AND NEW.status = 'aborted'::procrastinate_job_status
                THEN 'aborted'::procrastinate_job_event_type
            WHEN OLD.status = 'failed'::procrastinate_job_status
                AND NEW.status = 'todo'::procrastinate_job_status
                THEN 'retried'::procrastinate_job_event_type
            ELSE NULL
        END as event_type
    )
    INSERT INTO procrastinate_events(job_id, type)
        SELECT NEW.id, t.event_type
        FROM t
        WHERE t.event_type IS NOT NULL;
	RETURN NEW;
END;
$$;


--
-- Name: procrastinate_unlink_periodic_defers_v1(); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_unlink_periodic_defers_v1() RETURNS trigger
    LANGUAGE plpgsql
    AS $$
BEGIN
    UPDATE procrastinate_periodic_defers
    SET job_id = NULL
    WHERE job_id = OLD.id;
    RETURN OLD;
END;
$$;


--
-- Name: procrastinate_unregister_worker_v1(bigint); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_unregister_worker_v1(worker_id bigint) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    DELETE FROM procrastinate_workers
    WHERE id = worker_id;
END;
$$;


--
-- Name: procrastinate_update_heartbeat_v1(bigint); Type: FUNCTION; Schema: public; Owner: -
--

CREATE FUNCTION public.procrastinate_update_heartbeat_v1(worker_id bigint) RETURNS void
    LANGUAGE plpgsql
    AS $$
BEGIN
    UPDATE procrastinate_workers
    SET last_heartbeat = NOW()
    WHERE id = worker_id;
END;
$$;


--
-- Name: alembic_version; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.alembic_version (
    version_num character varying(32) NOT NULL
);


--
-- Name: jobs; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.jobs (
    id text NOT NULL,
    "position" bigint NOT NULL,
    problem text NOT NULL,
    state text NOT NULL,
    network_id text,
    network_revision integer,
    catalog_id text,
    routing_id text,
    request bytea NOT NULL,
    result bytea,
    error bytea,
    progress bytea,
    idempotency_key text,
    fingerprint text,
    queue_id bigint,
    attempt integer DEFAULT 0 NOT NULL,
    tries integer DEFAULT 0 NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    started_at timestamp with time zone,
    seen_at timestamp with time zone,
    finished_at timestamp with time zone
);


--
-- Name: jobs_position_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.jobs ALTER COLUMN "position" ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.jobs_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: networks; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.networks (
    id text NOT NULL,
    "position" bigint NOT NULL,
    revision integer NOT NULL
);


--
-- Name: networks_position_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.networks ALTER COLUMN "position" ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.networks_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: procrastinate_events; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.procrastinate_events (
    id bigint NOT NULL,
    job_id bigint NOT NULL,
    type public.procrastinate_job_event_type,
    at timestamp with time zone DEFAULT now()
);


--
-- Name: procrastinate_events_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

CREATE SEQUENCE public.procrastinate_events_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


--
-- Name: procrastinate_events_id_seq; Type: SEQUENCE OWNED BY; Schema: public; Owner: -
--

ALTER SEQUENCE public.procrastinate_events_id_seq OWNED BY public.procrastinate_events.id;


--
-- Name: procrastinate_jobs_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

CREATE SEQUENCE public.procrastinate_jobs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


--
-- Name: procrastinate_jobs_id_seq; Type: SEQUENCE OWNED BY; Schema: public; Owner: -
--

ALTER SEQUENCE public.procrastinate_jobs_id_seq OWNED BY public.procrastinate_jobs.id;


--
-- Name: procrastinate_periodic_defers; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.procrastinate_periodic_defers (
    id bigint NOT NULL,
    task_name character varying(128) NOT NULL,
    defer_timestamp bigint,
    job_id bigint,
    periodic_id character varying(128) DEFAULT ''::character varying NOT NULL
);


--
-- Name: procrastinate_periodic_defers_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

CREATE SEQUENCE public.procrastinate_periodic_defers_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1;


--
-- Name: procrastinate_periodic_defers_id_seq; Type: SEQUENCE OWNED BY; Schema: public; Owner: -
--

ALTER SEQUENCE public.procrastinate_periodic_defers_id_seq OWNED BY public.procrastinate_periodic_defers.id;


--
-- Name: procrastinate_workers; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.procrastinate_workers (
    id bigint NOT NULL,
    last_heartbeat timestamp with time zone DEFAULT now() NOT NULL
);


--
-- Name: procrastinate_workers_id_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.procrastinate_workers ALTER COLUMN id ADD GENERATED ALWAYS AS IDENTITY (
    SEQUENCE NAME public.procrastinate_workers_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: revisions; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.revisions (
    network_id text NOT NULL,
    revision integer NOT NULL,
    name text,
    node_count integer NOT NULL,
    fiber_count integer NOT NULL,
    demand_count integer NOT NULL,
    warnings jsonb NOT NULL,
    digest text NOT NULL,
    body bytea NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);


--
-- Name: routings; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.routings (
    id text NOT NULL,
    "position" bigint NOT NULL,
    network_id text NOT NULL,
    network_revision integer NOT NULL,
    name text,
    lightpath_count integer NOT NULL,
    body bytea NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);


--
-- Name: routings_position_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.routings ALTER COLUMN "position" ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.routings_position_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);


--
-- Name: procrastinate_events id; Type: DEFAULT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.procrastinate_events ALTER COLUMN id SET DEFAULT nextval('public.procrastinate_events_id_seq'::regclass);


--
-- Name: procrastinate_jobs id; Type: DEFAULT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.procrastinate_jobs ALTER COLUMN id SET DEFAULT nextval('public.procrastinate_jobs_id_seq'::regclass);


--
-- Name: procrastinate_periodic_defers id; Type: DEFAULT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.procrastinate_periodic_defers ALTER COLUMN id SET DEFAULT nextval('public.procrastinate_periodic_defers_id_seq'::regclass);


--
-- Data for Name: alembic_version; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.alembic_version (version_num) FROM stdin;
0001
\.


--
-- Data for Name: jobs; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.jobs (id, "position", problem, state, network_id, network_revision, catalog_id, routing_id, request, result, error, progress, idempotency_key, fingerprint, queue_id, attempt, tries, created_at, started_at, seen_at, finished_at) FROM stdin;
a91c33f1f36a029db9e2a461	1	disjoint-paths	succeeded	066d58d132a404729a60e43c	1	\N	\N	\\x7b226e6574776f726b5f6964223a22303636643538643133326134303437323961363065343363222c2264656d616e6473223a5b7b22736f75726365223a2241222c22746172676574223a2243227d5d7d	\\x7b22616c676f726974686d223a226175746f222c22656c61707365645f6d73223a31372e3732392c226d6574726963223a226c656e677468222c226f626a656374697665223a226d696e2d73756d222c2273756d6d617279223a7b226f7074696d616c223a317d2c2264656d616e6473223a5b7b226964223a6e756c6c2c22736f75726365223a2241222c22746172676574223a2243222c22737461747573223a226f7074696d616c222c226f626a6563746976655f76616c7565223a3430392e302c22626f756e64223a3430392e302c227061746873223a5b7b226e6f646573223a5b2241222c2243225d2c226c696e6b73223a5b226635225d2c22666962657273223a5b226635225d2c226c656e6774685f6b6d223a3134302e302c226c6174656e63795f6d73223a302e3638362c22636f7374223a6e756c6c2c22686f7073223a317d2c7b226e6f646573223a5b2241222c2244222c2243225d2c226c696e6b73223a5b226634222c226633225d2c22666962657273223a5b226634222c226633225d2c226c656e6774685f6b6d223a3236392e302c226c6174656e63795f6d73223a312e333138312c22636f7374223a6e756c6c2c22686f7073223a327d5d2c22726561736f6e223a6e756c6c2c22626c6f636b696e675f7269736b73223a5b5d2c227368617265645f7269736b73223a5b5d2c22616c7465726e6174697665223a6e756c6c2c226d6574686f64223a22736561726368227d5d7d	\N	\N	order-4711	6cd7e25c3e7440df56bb3930c07d51d4697eb12e9b85819e97f8da7d4b1db1ff	\N	0	0	2026-12-19 01:01:39.101432+00	2026-12-19 01:01:39.101432+00	\N	2026-12-19 01:01:39.128709+00
be546eead7af2d2817396bd9	3	disjoint-paths	cancelled	066d58d132a404729a60e43c	2	\N	\N	\\x7b226e6574776f726b5f6964223a22303636643538643133326134303437323961363065343363222c22616c6c5f7061697273223a747275657d	\N	\N	\N	\N	\N	2	0	0	2026-12-19 01:01:39.381216+00	\N	\N	2026-12-19 01:01:39.49725+00
ed01742f41fc10005f554fd8	2	compare-routings	failed	066d58d132a404729a60e43c	2	\N	bdf101c70f196f73ae59a123	\\x7b22726f7574696e675f6964223a22626466313031633730663139366637336165353961313233222c226f746865725f726f7574696e675f6964223a22393262356239316137393736663837613538346563316431227d	\N	\\x7b22636f6465223a22696e76616c69642d696e707574222c2264657461696c223a227468657265206973206e6f20726f7574696e67202739326235623931613739373666383761353834656331643127227d	\N	\N	\N	1	1	1	2026-12-19 01:01:39.20341+00	2026-12-19 01:02:11.849485+00	2026-12-19 01:02:11.849485+00	2026-12-19 01:02:11.934031+00
db7880d6b9f6db00a3c3d556	4	survivable-paths	succeeded	066d58d132a404729a60e43c	2	\N	bdf101c70f196f73ae59a123	\\x7b22726f7574696e675f6964223a22626466313031633730663139366637336165353961313233222c2264656d616e6473223a5b7b22736f75726365223a2241222c22746172676574223a2243227d5d7d	\\x7b22616c676f726974686d223a226175746f222c22656c61707365645f6d73223a32312e342c226d6574726963223a226c656e677468222c226f626a656374697665223a227061746873222c2273756d6d617279223a7b226f7074696d616c223a317d2c2264656d616e6473223a5b7b226964223a6e756c6c2c22736f75726365223a2241222c22746172676574223a2243222c22737461747573223a226f7074696d616c222c226f626a6563746976655f76616c7565223a322e302c22626f756e64223a322e302c227061746873223a5b7b226e6f646573223a5b2241222c2243225d2c226c696e6b73223a5b226c31225d2c22666962657273223a5b226631222c226632225d2c226c656e6774685f6b6d223a3136392e352c226c6174656e63795f6d73223a302e38333035352c22636f7374223a6e756c6c2c22686f7073223a317d2c7b226e6f646573223a5b2241222c2244222c2243225d2c226c696e6b73223a5b226c33222c226c32225d2c22666962657273223a5b226634222c226633225d2c226c656e6774685f6b6d223a3236392e302c226c6174656e63795f6d73223a312e333138312c22636f7374223a6e756c6c2c22686f7073223a327d5d2c22726561736f6e223a6e756c6c2c22626c6f636b696e675f7269736b73223a5b5d2c226661696c6f766572223a5b7b227269736b223a7b226b696e64223a226669626572222c226964223a226631227d2c2270617468223a317d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a226632227d2c2270617468223a317d2c7b227269736b223a7b226b696e64223a2273726c67222c226964223a22647563742d37227d2c2270617468223a317d5d2c226669626572735f75736564223a347d5d7d	\N	\N	\N	\N	\N	0	0	2026-12-19 01:02:12.164556+00	2026-12-19 01:02:12.164556+00	\N	2026-12-19 01:02:12.188488+00
452e1eea56cca53d22831244	5	reliability	succeeded	066d58d132a404729a60e43c	2	\N	bdf101c70f196f73ae59a123	\\x7b22726f7574696e675f6964223a22626466313031633730663139366637336165353961313233222c226661696c7572655f70726f626162696c6974696573223a5b302e3030315d7d	\\x7b22616c676f726974686d223a226175746f222c22656c61707365645f6d73223a35312e3939392c226d696e5f6375745f73697a65223a322c226d696e5f6375745f636f756e74223a352c226d696e5f63757473223a5b5b226631222c226633225d2c5b226632222c226633225d2c5b226631222c226634225d2c5b226632222c226634225d2c5b226633222c226634225d5d2c226375745f636f756e7473223a5b302c302c352c31342c31342c362c315d2c226375745f636f756e74735f636f6d706c657465223a747275652c226669626572735f696e5f757365223a342c226375745f636f756e74735f696e5f757365223a5b302c302c352c342c315d2c226d696e5f7370616e6e696e675f747265655f73697a65223a322c226d696e5f7370616e6e696e675f747265655f636f756e74223a312c22756e72656c696162696c697479223a5b7b2270223a302e3030312c2276616c7565223a342e39393430303230303030303030303034652d362c226c6f77223a342e39393430303230303030303030303034652d362c2268696768223a342e39393430303230303030303030303034652d362c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d5d2c226375727665223a5b7b2270223a302e30303030312c2276616c7565223a342e393939393430303030323030303031652d31302c226c6f77223a342e393939393430303030323030303031652d31302c2268696768223a342e393939393430303030323030303031652d31302c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e303030303135372c2276616c7565223a312e32333234323637383037363335313438652d392c226c6f77223a312e32333234323637383037363335313438652d392c2268696768223a312e32333234323637383037363335313438652d392c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e303030303234362c2276616c7565223a332e30323537313036373931313634333735652d392c226c6f77223a332e30323537313036373931313634333735652d392c2268696768223a332e30323537313036373931313634333735652d392c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e303030303338372c2276616c7565223a372e3438383130323234303836383135652d392c226c6f77223a372e3438383130323234303836383135652d392c2268696768223a372e3438383130323234303836383135652d392c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e303030303630372c2276616c7565223a312e383432313130383133353839323933652d382c226c6f77223a312e383432313130383133353839323933652d382c2268696768223a312e383432313130383133353839323933652d382c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e303030303935332c2276616c7565223a342e35343035323537303235393036373136652d382c226c6f77223a342e35343035323537303235393036373136652d382c2268696768223a342e35343035323537303235393036373136652d382c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e30303031352c2276616c7565223a312e31323437393735313031323439393937652d372c226c6f77223a312e31323437393735313031323439393937652d372c2268696768223a312e31323437393735313031323439393937652d372c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e3030303233352c2276616c7565223a322e373630343731333838343936303133652d372c226c6f77223a322e373630343731333838343936303133652d372c2268696768223a322e373630343731333838343936303133652d372c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e3030303336382c2276616c7565223a362e373638323130323034383733313936652d372c226c6f77223a362e373638323130323034383733313936652d372c2268696768223a362e373638323130323034383733313936652d372c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e3030303537382c2276616c7565223a312e363639323631363139393132323338652d362c226c6f77223a312e363639323631363139393132323338652d362c2268696768223a312e363639323631363139393132323338652d362c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e3030303930382c2276616c7565223a342e313137383239363739363039373734652d362c226c6f77223a342e313137383239363739363039373734652d362c2268696768223a342e313137383239363739363039373734652d362c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e30303134322c2276616c7565223a302e3030303031303036343832383430333733373932312c226c6f77223a302e3030303031303036343832383430333733373932312c2268696768223a302e3030303031303036343832383430333733373932312c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e30303232342c2276616c7565223a302e30303030323530323036313338303836313935312c226c6f77223a302e30303030323530323036313338303836313935312c2268696768223a302e30303030323530323036313338303836313935312c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e30303335312c2276616c7565223a302e30303030363133343133343232363337323830332c226c6f77223a302e30303030363133343133343232363337323830332c2268696768223a302e30303030363133343133343232363337323830332c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e30303535312c2276616c7565223a302e3030303135303739383633383536353334342c226c6f77223a302e3030303135303739383633383536353334342c2268696768223a302e3030303135303739383633383536353334342c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e30303836352c2276616c7565223a302e303030333730323430343039303633303132352c226c6f77223a302e303030333730323430343039303633303132352c2268696768223a302e303030333730323430343039303633303132352c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e303133362c2276616c7565223a302e303030393039373735363834343033323030312c226c6f77223a302e303030393039373735363834343033323030312c2268696768223a302e303030393039373735363834343033323030312c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e303231332c2276616c7565223a302e303032323130383830303837323332322c226c6f77223a302e303032323130383830303837323332322c2268696768223a302e303032323130383830303837323332322c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e303333342c2276616c7565223a302e303035333536373330373234323237322c226c6f77223a302e303035333536373330373234323237322c2268696768223a302e303035333536373330373234323237322c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e303532352c2276616c7565223a302e3031323932383232353037383132343939382c226c6f77223a302e3031323932383232353037383132343939382c2268696768223a302e3031323932383232353037383132343939382c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e303832342c2276616c7565223a302e303330363834313434333337373135322c226c6f77223a302e303330363834313434333337373135322c2268696768223a302e303330363834313434333337373135322c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e3132392c2276616c7565223a302e3037303837383731313736322c226c6f77223a302e3037303837383731313736322c2268696768223a302e3037303837383731313736322c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e3230332c2276616c7565223a302e3135393234383830313336322c226c6f77223a302e3135393234383830313336322c2268696768223a302e3135393234383830313336322c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e3331392c2276616c7565223a302e3333343734353034383234322c226c6f77223a302e3333343734353034383234322c2268696768223a302e3333343734353034383234322c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d2c7b2270223a302e352c2276616c7565223a302e3632352c226c6f77223a302e3632352c2268696768223a302e3632352c226d6574686f64223a226578616374222c22657374696d617465223a6e756c6c7d5d2c22666962657273223a5b7b226964223a226633222c22696d706f7274616e6365223a302e3030323939353030322c226d696e5f63757473223a332c226c696768747061746873223a317d2c7b226964223a226634222c22696d706f7274616e6365223a302e3030323939353030322c226d696e5f63757473223a332c226c696768747061746873223a317d2c7b226964223a226631222c22696d706f7274616e6365223a302e3030313939363030322c226d696e5f63757473223a322c226c696768747061746873223a317d2c7b226964223a226632222c22696d706f7274616e6365223a302e3030313939363030322c226d696e5f63757473223a322c226c696768747061746873223a317d5d2c22696d706f7274616e63655f6261736973223a226269726e6261756d222c22696d706f7274616e63655f70223a302e3030312c22696d706f7274616e63655f6375745f73697a65223a6e756c6c2c227761726e696e6773223a5b5d7d	\N	\N	\N	\N	\N	0	0	2026-12-19 01:02:12.235652+00	2026-12-19 01:02:12.235652+00	\N	2026-12-19 01:02:12.299886+00
17d35989d6509da16e6d1f57	6	compare-routings	succeeded	066d58d132a404729a60e43c	2	\N	bdf101c70f196f73ae59a123	\\x7b22726f7574696e675f6964223a22626466313031633730663139366637336165353961313233222c226f746865725f726f7574696e675f6964223a22613931316334653437613663343762653532663936326437227d	\\x7b22616c676f726974686d223a226175746f222c22656c61707365645f6d73223a34332e3832392c226669626572735f696e5f757365223a352c2273616d655f726f7574657273223a747275652c22726f7574696e67223a7b226d696e5f6375745f73697a65223a322c226d696e5f6375745f636f756e74223a352c226d696e5f7370616e6e696e675f747265655f73697a65223a322c226d696e5f7370616e6e696e675f747265655f636f756e74223a312c226375745f766563746f72223a5b302c302c352c392c352c315d2c226375745f766563746f725f636f6d706c657465223a747275657d2c226f746865725f726f7574696e67223a7b226d696e5f6375745f73697a65223a322c226d696e5f6375745f636f756e74223a332c226d696e5f7370616e6e696e675f747265655f73697a65223a322c226d696e5f7370616e6e696e675f747265655f636f756e74223a332c226375745f766563746f72223a5b302c302c332c372c352c315d2c226375745f766563746f725f636f6d706c657465223a747275657d2c226c6f775f70223a7b226d6f72655f72656c6961626c65223a226f746865725f726f7574696e67222c226465636964696e675f73697a65223a322c226b223a342c227468656f72656d5f325f75705f746f223a302e30362c2270726f76656e5f75705f746f223a302e357d2c22686967685f70223a7b226d6f72655f72656c6961626c65223a226f746865725f726f7574696e67222c226465636964696e675f73697a65223a332c226b223a342c2270726f76656e5f66726f6d223a302e357d2c22756e69666f726d223a7b226d6f72655f72656c6961626c65223a226f746865725f726f7574696e67222c2270726f6f66223a226f62736572766174696f6e2d31227d2c2263726f7373696e6773223a5b5d7d	\N	\N	\N	\N	\N	0	0	2026-12-19 01:02:12.33318+00	2026-12-19 01:02:12.33318+00	\N	2026-12-19 01:02:12.395316+00
91406cad8131710e783c5b12	7	reroute	succeeded	066d58d132a404729a60e43c	2	\N	bdf101c70f196f73ae59a123	\\x7b22726f7574696e675f6964223a22626466313031633730663139366637336165353961313233227d	\\x7b22616c676f726974686d223a226175746f222c22656c61707365645f6d73223a313739312e3131322c22726f7574696e67223a7b226e616d65223a2263c593757220495020287265726f7574656429222c226c696768747061746873223a5b7b226964223a226c31222c22736f75726365223a2241222c22746172676574223a2243222c22666962657273223a5b226635225d7d2c7b226964223a226c32222c22736f75726365223a2243222c22746172676574223a2244222c22666962657273223a5b226633225d7d2c7b226964223a226c33222c22736f75726365223a2244222c22746172676574223a2241222c22666962657273223a5b226634225d7d5d7d2c22726f7574696e675f6964223a22323039623138356662653235646437316466313563363030222c22737461747573223a226665617369626c65222c226f626a6563746976655f76616c7565223a332c22626f756e64223a312c22726561736f6e223a6e756c6c2c226265666f7265223a7b226d696e5f6375745f73697a65223a322c226d696e5f6375745f636f756e74223a357d2c226166746572223a7b226d696e5f6375745f73697a65223a322c226d696e5f6375745f636f756e74223a337d2c22666c6f6f72223a7b226d696e5f6375745f73697a65223a322c226d696e5f6375745f636f756e74223a317d2c227374657073223a5b7b226d696e5f6375745f73697a65223a322c226d696e5f6375745f636f756e74223a332c22616374696f6e223a226d6f7665222c226c6967687470617468223a226c31222c22736f75726365223a2241222c22746172676574223a2243222c22666962657273223a5b226635225d2c226f6c645f666962657273223a5b226631222c226632225d2c226c656e6774685f6b6d223a3134302e307d5d2c227370616e6e696e675f74726565223a6e756c6c2c227761726e696e6773223a5b5d7d	\N	\N	\N	\N	\N	0	0	2026-12-19 01:02:12.432441+00	2026-12-19 01:02:12.432441+00	\N	2026-12-19 01:02:14.225085+00
5d06eb4f00a999473c4efb80	8	augment	succeeded	066d58d132a404729a60e43c	2	\N	bdf101c70f196f73ae59a123	\\x7b22726f7574696e675f6964223a22626466313031633730663139366637336165353961313233227d	\\x7b22616c676f726974686d223a226175746f222c22656c61707365645f6d73223a31312e3735352c22726f7574696e67223a7b226e616d65223a2263c593757220495020286175676d656e74656429222c226c696768747061746873223a5b7b226964223a226c31222c22736f75726365223a2241222c22746172676574223a2243222c22666962657273223a5b226631222c226632225d7d2c7b226964223a226c32222c22736f75726365223a2243222c22746172676574223a2244222c22666962657273223a5b226633225d7d2c7b226964223a226c33222c22736f75726365223a2244222c22746172676574223a2241222c22666962657273223a5b226634225d7d2c7b226964223a2261646465642d31222c22736f75726365223a2241222c22746172676574223a2243222c22666962657273223a5b226635225d7d5d7d2c22726f7574696e675f6964223a22373139336361663737366135333838616136666631313136222c22737461747573223a226f7074696d616c222c226f626a6563746976655f76616c7565223a312c22626f756e64223a312c22726561736f6e223a6e756c6c2c226265666f7265223a7b226d696e5f6375745f73697a65223a322c226d696e5f6375745f636f756e74223a357d2c226166746572223a7b226d696e5f6375745f73697a65223a322c226d696e5f6375745f636f756e74223a317d2c22666c6f6f72223a7b226d696e5f6375745f73697a65223a332c226d696e5f6375745f636f756e74223a337d2c227374657073223a5b7b226d696e5f6375745f73697a65223a322c226d696e5f6375745f636f756e74223a312c22616374696f6e223a22616464222c226c6967687470617468223a2261646465642d31222c22736f75726365223a2241222c22746172676574223a2243222c22666962657273223a5b226635225d2c226f6c645f666962657273223a6e756c6c2c226c656e6774685f6b6d223a3134302e307d5d2c227370616e6e696e675f74726565223a6e756c6c2c227761726e696e6773223a5b5d7d	\N	\N	\N	\N	\N	0	0	2026-12-19 01:02:14.270729+00	2026-12-19 01:02:14.270729+00	\N	2026-12-19 01:02:14.287625+00
d7be39b92c014d0211483fae	9	design	succeeded	066d58d132a404729a60e43c	2	\N	\N	\\x7b226e6574776f726b5f6964223a22303636643538643133326134303437323961363065343363222c2264656d616e6473223a5b7b226964223a226431222c22776f726b696e67223a5b2241222c2242222c2243225d2c2270726f74656374696f6e223a5b2241222c2244222c2243225d7d5d7d	\\x7b22616c676f726974686d223a226175746f222c22656c61707365645f6d73223a322e3038372c226d6574726963223a226c656e677468222c22737461747573223a226f7074696d616c222c226f626a6563746976655f76616c7565223a3433382e352c22626f756e64223a3433382e352c22666962657273223a5b226631222c226632222c226633222c226634225d2c226e65775f666962657273223a5b226631222c226632222c226633222c226634225d2c2264656d616e6473223a5b7b226964223a226431222c227061746873223a5b7b226e6f646573223a5b2241222c2242222c2243225d2c226c696e6b73223a5b226631222c226632225d2c22666962657273223a5b226631222c226632225d2c226c656e6774685f6b6d223a3136392e352c226c6174656e63795f6d73223a302e38333035352c22636f7374223a6e756c6c2c22686f7073223a327d2c7b226e6f646573223a5b2241222c2244222c2243225d2c226c696e6b73223a5b226634222c226633225d2c22666962657273223a5b226634222c226633225d2c226c656e6774685f6b6d223a3236392e302c226c6174656e63795f6d73223a312e333138312c22636f7374223a6e756c6c2c22686f7073223a327d5d2c22726561736f6e223a6e756c6c7d5d2c22726561736f6e223a6e756c6c2c22626c6f636b696e675f7269736b73223a5b5d2c226d6574686f64223a22686575726973746963222c22726f6f745f626f756e64223a6e756c6c2c22636f6c756d6e73223a6e756c6c2c226e6f646573223a6e756c6c7d	\N	\N	\N	\N	3	1	1	2026-12-19 01:02:14.31063+00	2026-12-19 01:02:14.437135+00	2026-12-19 01:02:14.437135+00	2026-12-19 01:02:14.48142+00
aec6e985969fabc8d16777c6	10	diverse-services	succeeded	066d58d132a404729a60e43c	2	\N	\N	\\x7b226e6574776f726b5f6964223a22303636643538643133326134303437323961363065343363222c2264656d616e6473223a5b7b226964223a226e616368204bc3b66c6e222c22736f75726365223a2241222c22746172676574223a2242227d2c7b22736f75726365223a2241222c22746172676574223a2243227d5d7d	\\x7b22616c676f726974686d223a226175746f222c22656c61707365645f6d73223a362e3331342c226d6574726963223a226c656e677468222c226f626a656374697665223a226d696e2d73756d222c22737461747573223a226f7074696d616c222c226f626a6563746976655f76616c7565223a3334312e302c22626f756e64223a3334312e302c227368617265645f7269736b73223a5b5d2c2264656d616e6473223a5b7b226964223a226e616368204bc3b66c6e222c22736f75726365223a2241222c22746172676574223a2242222c227061746873223a5b7b226e6f646573223a5b2241222c2242225d2c226c696e6b73223a5b226631225d2c22666962657273223a5b226631225d2c226c656e6774685f6b6d223a37322e302c226c6174656e63795f6d73223a302e333532382c22636f7374223a6e756c6c2c22686f7073223a317d5d7d2c7b226964223a6e756c6c2c22736f75726365223a2241222c22746172676574223a2243222c227061746873223a5b7b226e6f646573223a5b2241222c2244222c2243225d2c226c696e6b73223a5b226634222c226633225d2c22666962657273223a5b226634222c226633225d2c226c656e6774685f6b6d223a3236392e302c226c6174656e63795f6d73223a312e333138312c22636f7374223a6e756c6c2c22686f7073223a327d5d7d5d2c22726561736f6e223a6e756c6c2c22626c6f636b696e675f7269736b73223a5b5d2c226d6574686f64223a22736561726368227d	\N	\N	\N	\N	\N	0	0	2026-12-19 01:02:14.52153+00	2026-12-19 01:02:14.52153+00	\N	2026-12-19 01:02:14.528497+00
93199d7cbbcaa1b216da5678	11	what-if	succeeded	066d58d132a404729a60e43c	1	\N	\N	\\x7b226e6574776f726b5f6964223a22303636643538643133326134303437323961363065343363222c226e6574776f726b5f7265766973696f6e223a312c226e6574776f726b223a6e756c6c2c227365727669636573223a5b7b226964223a2264656d616e642d31222c227061746873223a5b5b226635225d2c5b226634222c226633225d5d2c22736f75726365223a2241222c22746172676574223a2243222c226c61796572223a226669626572227d5d2c226a6f625f6964223a6e756c6c7d	\\x7b22616c676f726974686d223a226175746f222c22656c61707365645f6d73223a302e3836392c22636f6d706c657465223a747275652c2273756d6d617279223a7b2270726f746563746564223a312c2261745f7269736b223a307d2c227365727669636573223a5b7b226964223a2264656d616e642d31222c22736f75726365223a2241222c22746172676574223a2243222c226c61796572223a226669626572222c2266617465223a6e756c6c2c2270617468223a6e756c6c2c22666174616c5f7269736b73223a5b5d2c2266696e64696e67223a224f6e65206f66206974732070617468732073757276697665732065616368206661696c7572652074686174207761732074726965642e227d5d2c22776974686f75745f7061746873223a5b5d2c226661696c75726573223a5b7b227269736b223a7b226b696e64223a226669626572222c226964223a226635227d2c2273657276696365735f646f776e223a302c2273657276696365735f656e64696e675f68657265223a302c2273657276696365735f7377697463686564223a312c226c6967687470617468735f6c6f7374223a302c2273706c6974735f726f7574657273223a66616c73652c22726f757465725f67726f75705f636f756e74223a302c22726f75746572735f6375745f6f6666223a302c2266697273745f6375745f6f6666223a5b5d7d2c7b227269736b223a7b226b696e64223a2273726c67222c226964223a22647563742d37227d2c2273657276696365735f646f776e223a302c2273657276696365735f656e64696e675f68657265223a302c2273657276696365735f7377697463686564223a312c226c6967687470617468735f6c6f7374223a302c2273706c6974735f726f7574657273223a66616c73652c22726f757465725f67726f75705f636f756e74223a302c22726f75746572735f6375745f6f6666223a302c2266697273745f6375745f6f6666223a5b5d7d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a226631227d2c2273657276696365735f646f776e223a302c2273657276696365735f656e64696e675f68657265223a302c2273657276696365735f7377697463686564223a302c226c6967687470617468735f6c6f7374223a302c2273706c6974735f726f7574657273223a66616c73652c22726f757465725f67726f75705f636f756e74223a302c22726f75746572735f6375745f6f6666223a302c2266697273745f6375745f6f6666223a5b5d7d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a226632227d2c2273657276696365735f646f776e223a302c2273657276696365735f656e64696e675f68657265223a302c2273657276696365735f7377697463686564223a302c226c6967687470617468735f6c6f7374223a302c2273706c6974735f726f7574657273223a66616c73652c22726f757465725f67726f75705f636f756e74223a302c22726f75746572735f6375745f6f6666223a302c2266697273745f6375745f6f6666223a5b5d7d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a226633227d2c2273657276696365735f646f776e223a302c2273657276696365735f656e64696e675f68657265223a302c2273657276696365735f7377697463686564223a302c226c6967687470617468735f6c6f7374223a302c2273706c6974735f726f7574657273223a66616c73652c22726f757465725f67726f75705f636f756e74223a302c22726f75746572735f6375745f6f6666223a302c2266697273745f6375745f6f6666223a5b5d7d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a226634227d2c2273657276696365735f646f776e223a302c2273657276696365735f656e64696e675f68657265223a302c2273657276696365735f7377697463686564223a302c226c6967687470617468735f6c6f7374223a302c2273706c6974735f726f7574657273223a66616c73652c22726f757465725f67726f75705f636f756e74223a302c22726f75746572735f6375745f6f6666223a302c2266697273745f6375745f6f6666223a5b5d7d5d2c226669626572735f6c6f7374223a6e756c6c2c226c6967687470617468735f6c6f7374223a6e756c6c2c22726f75746572735f6c6f7374223a6e756c6c2c22726f757465725f67726f757073223a6e756c6c7d	\N	\N	\N	\N	\N	0	0	2026-12-19 01:02:14.547428+00	2026-12-19 01:02:14.547428+00	\N	2026-12-19 01:02:14.564906+00
0252e9a3105d0873b1291bcb	13	disjoint-paths	queued	066d58d132a404729a60e43c	1	\N	\N	\\x7b226e6574776f726b5f6964223a22303636643538643133326134303437323961363065343363222c226e6574776f726b5f7265766973696f6e223a312c2264656d616e6473223a5b7b22736f75726365223a2241222c22746172676574223a2243227d5d7d	\N	\N	\N	\N	\N	5	0	0	2026-12-19 01:02:15.019415+00	\N	\N	\N
8f2ffe57ce62d3349e242961	12	disjoint-paths	succeeded	\N	\N	\N	\N	\\x7b226e6574776f726b223a7b226e616d65223a2252c3a9736561752064e28099657373616920e69db1e4baac205c5c20276c616227222c226e6f646573223a5b7b226964223a2241222c226e616d65223a2241616368656e222c226c6174223a35302e37362c226c6f6e223a362e30347d2c7b226964223a2242222c226e616d65223a224bc3b66c6e222c226c6174223a35302e39342c226c6f6e223a362e39367d2c7b226964223a2243222c226e616d65223a224b6f626c656e7a222c226c6174223a35302e33362c226c6f6e223a372e35397d2c7b226964223a2244222c226e616d65223a225472c3a8766573222c226c6174223a34392e37352c226c6f6e223a362e36347d5d2c22666962657273223a5b7b226964223a226631222c22736f75726365223a2241222c22746172676574223a2242222c226c656e6774685f6b6d223a37322e302c2273726c6773223a5b22647563742d37225d7d2c7b226964223a226632222c22736f75726365223a2242222c22746172676574223a2243222c226c656e6774685f6b6d223a39372e357d2c7b226964223a226633222c22736f75726365223a2243222c22746172676574223a2244222c226c656e6774685f6b6d223a3131382e307d2c7b226964223a226634222c22736f75726365223a2244222c22746172676574223a2241222c226c656e6774685f6b6d223a3135312e307d2c7b226964223a226635222c22736f75726365223a2241222c22746172676574223a2243222c226c656e6774685f6b6d223a3134302e302c2273726c6773223a5b22647563742d37225d7d2c7b226964223a2266362d53c3bc64222c22736f75726365223a2242222c22746172676574223a2244222c226c656e6774685f6b6d223a3136302e307d5d2c2264656d616e6473223a5b7b226964223a226431222c22736f75726365223a2241222c22746172676574223a2243227d5d7d2c22616c676f726974686d223a22696c70227d	\\x7b22616c676f726974686d223a22696c70222c22656c61707365645f6d73223a332e39372c226d6574726963223a226c656e677468222c226f626a656374697665223a226d696e2d73756d222c2273756d6d617279223a7b226f7074696d616c223a317d2c2264656d616e6473223a5b7b226964223a226431222c22736f75726365223a2241222c22746172676574223a2243222c22737461747573223a226f7074696d616c222c226f626a6563746976655f76616c7565223a3430392e302c22626f756e64223a3430392e302c227061746873223a5b7b226e6f646573223a5b2241222c2243225d2c226c696e6b73223a5b226635225d2c22666962657273223a5b226635225d2c226c656e6774685f6b6d223a3134302e302c226c6174656e63795f6d73223a302e3638362c22636f7374223a6e756c6c2c22686f7073223a317d2c7b226e6f646573223a5b2241222c2244222c2243225d2c226c696e6b73223a5b226634222c226633225d2c22666962657273223a5b226634222c226633225d2c226c656e6774685f6b6d223a3236392e302c226c6174656e63795f6d73223a312e333138312c22636f7374223a6e756c6c2c22686f7073223a327d5d2c22726561736f6e223a6e756c6c2c22626c6f636b696e675f7269736b73223a5b5d2c227368617265645f7269736b73223a5b5d2c22616c7465726e6174697665223a6e756c6c2c226d6574686f64223a22696c70227d5d7d	\N	\N	\N	\N	4	1	1	2026-12-19 01:02:14.584008+00	2026-12-19 01:02:14.746655+00	2026-12-19 01:02:14.746655+00	2026-12-19 01:02:14.793024+00
\.


--
-- Data for Name: networks; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.networks (id, "position", revision) FROM stdin;
066d58d132a404729a60e43c	1	2
\.


--
-- Data for Name: procrastinate_events; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.procrastinate_events (id, job_id, type, at) FROM stdin;
8	5	deferred	2026-12-19 01:02:15.020564+00
\.


--
-- Data for Name: procrastinate_jobs; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.procrastinate_jobs (id, queue_name, task_name, priority, lock, queueing_lock, args, status, scheduled_at, attempts, abort_requested, worker_id) FROM stdin;
5	default	survroute.solve	0	\N	\N	{"job_id": "0252e9a3105d0873b1291bcb"}	todo	\N	0	f	\N
\.


--
-- Data for Name: procrastinate_periodic_defers; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.procrastinate_periodic_defers (id, task_name, defer_timestamp, job_id, periodic_id) FROM stdin;
\.


--
-- Data for Name: procrastinate_workers; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.procrastinate_workers (id, last_heartbeat) FROM stdin;
\.


--
-- Data for Name: revisions; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.revisions (network_id, revision, name, node_count, fiber_count, demand_count, warnings, digest, body, created_at) FROM stdin;
066d58d132a404729a60e43c	1	Réseau d’essai 東京 \\ 'lab'	4	5	1	[]	c55319db90558e14a338dc51caa0321acdff02ce0d1d8b3209ffbf95737f0de8	\\x7b226e616d65223a2252c3a9736561752064e28099657373616920e69db1e4baac205c5c20276c616227222c226e6f646573223a5b7b226964223a2241222c226e616d65223a2241616368656e222c226c6174223a35302e37362c226c6f6e223a362e30347d2c7b226964223a2242222c226e616d65223a224bc3b66c6e222c226c6174223a35302e39342c226c6f6e223a362e39367d2c7b226964223a2243222c226e616d65223a224b6f626c656e7a222c226c6174223a35302e33362c226c6f6e223a372e35397d2c7b226964223a2244222c226e616d65223a225472c3a8766573222c226c6174223a34392e37352c226c6f6e223a362e36347d5d2c22666962657273223a5b7b226964223a226631222c22736f75726365223a2241222c22746172676574223a2242222c226c656e6774685f6b6d223a37322e302c2273726c6773223a5b22647563742d37225d7d2c7b226964223a226632222c22736f75726365223a2242222c22746172676574223a2243222c226c656e6774685f6b6d223a39352e307d2c7b226964223a226633222c22736f75726365223a2243222c22746172676574223a2244222c226c656e6774685f6b6d223a3131382e307d2c7b226964223a226634222c22736f75726365223a2244222c22746172676574223a2241222c226c656e6774685f6b6d223a3135312e307d2c7b226964223a226635222c22736f75726365223a2241222c22746172676574223a2243222c226c656e6774685f6b6d223a3134302e302c2273726c6773223a5b22647563742d37225d7d5d2c2264656d616e6473223a5b7b226964223a226431222c22736f75726365223a2241222c22746172676574223a2243227d5d7d	2026-12-19 01:01:38.877616+00
066d58d132a404729a60e43c	2	Réseau d’essai 東京 \\ 'lab'	4	6	1	[]	5741e058b8310a88a6b2653767aa7fc2b9f56ca0725fd5249bedd5b57dffa4e2	\\x7b226e616d65223a2252c3a9736561752064e28099657373616920e69db1e4baac205c5c20276c616227222c226e6f646573223a5b7b226964223a2241222c226e616d65223a2241616368656e222c226c6174223a35302e37362c226c6f6e223a362e30347d2c7b226964223a2242222c226e616d65223a224bc3b66c6e222c226c6174223a35302e39342c226c6f6e223a362e39367d2c7b226964223a2243222c226e616d65223a224b6f626c656e7a222c226c6174223a35302e33362c226c6f6e223a372e35397d2c7b226964223a2244222c226e616d65223a225472c3a8766573222c226c6174223a34392e37352c226c6f6e223a362e36347d5d2c22666962657273223a5b7b226964223a226631222c22736f75726365223a2241222c22746172676574223a2242222c226c656e6774685f6b6d223a37322e302c2273726c6773223a5b22647563742d37225d7d2c7b226964223a226632222c22736f75726365223a2242222c22746172676574223a2243222c226c656e6774685f6b6d223a39372e357d2c7b226964223a226633222c22736f75726365223a2243222c22746172676574223a2244222c226c656e6774685f6b6d223a3131382e307d2c7b226964223a226634222c22736f75726365223a2244222c22746172676574223a2241222c226c656e6774685f6b6d223a3135312e307d2c7b226964223a226635222c22736f75726365223a2241222c22746172676574223a2243222c226c656e6774685f6b6d223a3134302e302c2273726c6773223a5b22647563742d37225d7d2c7b226964223a2266362d53c3bc64222c22736f75726365223a2242222c22746172676574223a2244222c226c656e6774685f6b6d223a3136302e307d5d2c2264656d616e6473223a5b7b226964223a226431222c22736f75726365223a2241222c22746172676574223a2243227d5d7d	2026-12-19 01:01:39.191126+00
\.


--
-- Data for Name: routings; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.routings (id, "position", network_id, network_revision, name, lightpath_count, body, created_at) FROM stdin;
bdf101c70f196f73ae59a123	1	066d58d132a404729a60e43c	1	cœur IP	3	\\x7b226e616d65223a2263c5937572204950222c226c696768747061746873223a5b7b226964223a226c31222c22736f75726365223a2241222c22746172676574223a2243222c22666962657273223a5b226631222c226632225d7d2c7b226964223a226c32222c22736f75726365223a2243222c22746172676574223a2244222c22666962657273223a5b226633225d7d2c7b226964223a226c33222c22736f75726365223a2244222c22746172676574223a2241222c22666962657273223a5b226634225d7d5d7d	2026-12-19 01:01:38.955921+00
a911c4e47a6c47be52f962d7	2	066d58d132a404729a60e43c	1	Ausweichführung	3	\\x7b226e616d65223a22417573776569636866c3bc6872756e67222c226c696768747061746873223a5b7b226964223a226c31222c22736f75726365223a2241222c22746172676574223a2243222c22666962657273223a5b226635225d7d2c7b226964223a226c32222c22736f75726365223a2243222c22746172676574223a2244222c22666962657273223a5b226633225d7d2c7b226964223a226c33222c22736f75726365223a2244222c22746172676574223a2241222c22666962657273223a5b226634225d7d5d7d	2026-12-19 01:01:39.009155+00
209b185fbe25dd71df15c600	4	066d58d132a404729a60e43c	2	cœur IP (rerouted)	3	\\x7b226e616d65223a2263c593757220495020287265726f7574656429222c226c696768747061746873223a5b7b226964223a226c31222c22736f75726365223a2241222c22746172676574223a2243222c22666962657273223a5b226635225d7d2c7b226964223a226c32222c22736f75726365223a2243222c22746172676574223a2244222c22666962657273223a5b226633225d7d2c7b226964223a226c33222c22736f75726365223a2244222c22746172676574223a2241222c22666962657273223a5b226634225d7d5d7d	2026-12-19 01:02:14.23516+00
7193caf776a5388aa6ff1116	5	066d58d132a404729a60e43c	2	cœur IP (augmented)	4	\\x7b226e616d65223a2263c593757220495020286175676d656e74656429222c226c696768747061746873223a5b7b226964223a226c31222c22736f75726365223a2241222c22746172676574223a2243222c22666962657273223a5b226631222c226632225d7d2c7b226964223a226c32222c22736f75726365223a2243222c22746172676574223a2244222c22666962657273223a5b226633225d7d2c7b226964223a226c33222c22736f75726365223a2244222c22746172676574223a2241222c22666962657273223a5b226634225d7d2c7b226964223a2261646465642d31222c22736f75726365223a2241222c22746172676574223a2243222c22666962657273223a5b226635225d7d5d7d	2026-12-19 01:02:14.288085+00
\.


--
-- Name: jobs_position_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.jobs_position_seq', 13, true);


--
-- Name: networks_position_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.networks_position_seq', 1, true);


--
-- Name: procrastinate_events_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.procrastinate_events_id_seq', 8, true);


--
-- Name: procrastinate_jobs_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.procrastinate_jobs_id_seq', 5, true);


--
-- Name: procrastinate_periodic_defers_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.procrastinate_periodic_defers_id_seq', 1, false);


--
-- Name: procrastinate_workers_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.procrastinate_workers_id_seq', 1, true);


--
-- Name: routings_position_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.routings_position_seq', 5, true);


--
-- Name: alembic_version alembic_version_pkc; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);


--
-- Name: jobs jobs_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (id);


--
-- Name: jobs jobs_position_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_position_key UNIQUE ("position");


--
-- Name: networks networks_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.networks
    ADD CONSTRAINT networks_pkey PRIMARY KEY (id);


--
-- Name: networks networks_position_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.networks
    ADD CONSTRAINT networks_position_key UNIQUE ("position");


--
-- Name: procrastinate_events procrastinate_events_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.procrastinate_events
    ADD CONSTRAINT procrastinate_events_pkey PRIMARY KEY (id);


--
-- Name: procrastinate_jobs procrastinate_jobs_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.procrastinate_jobs
    ADD CONSTRAINT procrastinate_jobs_pkey PRIMARY KEY (id);


--
-- Name: procrastinate_periodic_defers procrastinate_periodic_defers_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.procrastinate_periodic_defers
    ADD CONSTRAINT procrastinate_periodic_defers_pkey PRIMARY KEY (id);


--
-- Name: procrastinate_periodic_defers procrastinate_periodic_defers_unique; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.procrastinate_periodic_defers
    ADD CONSTRAINT procrastinate_periodic_defers_unique UNIQUE (task_name, periodic_id, defer_timestamp);


--
-- Name: procrastinate_workers procrastinate_workers_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.procrastinate_workers
    ADD CONSTRAINT procrastinate_workers_pkey PRIMARY KEY (id);


--
-- Name: revisions revisions_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.revisions
    ADD CONSTRAINT revisions_pkey PRIMARY KEY (network_id, revision);


--
-- Name: routings routings_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.routings
    ADD CONSTRAINT routings_pkey PRIMARY KEY (id);


--
-- Name: routings routings_position_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.routings
    ADD CONSTRAINT routings_position_key UNIQUE ("position");


--
-- Name: idx_procrastinate_jobs_worker_not_null; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX idx_procrastinate_jobs_worker_not_null ON public.procrastinate_jobs USING btree (worker_id) WHERE ((worker_id IS NOT NULL) AND (status = 'doing'::public.procrastinate_job_status));


--
-- Name: idx_procrastinate_workers_last_heartbeat; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX idx_procrastinate_workers_last_heartbeat ON public.procrastinate_workers USING btree (last_heartbeat);


--
-- Name: ix_jobs_idempotency_key; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX ix_jobs_idempotency_key ON public.jobs USING btree (idempotency_key) WHERE (idempotency_key IS NOT NULL);


--
-- Name: ix_jobs_network_id; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX ix_jobs_network_id ON public.jobs USING btree (network_id);


--
-- Name: ix_jobs_routing_id; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX ix_jobs_routing_id ON public.jobs USING btree (routing_id) WHERE (routing_id IS NOT NULL);


--
-- Name: ix_jobs_unfinished; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX ix_jobs_unfinished ON public.jobs USING btree (queue_id) WHERE (finished_at IS NULL);


--
-- Name: ix_routings_network_id; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX ix_routings_network_id ON public.routings USING btree (network_id);


--
-- Name: procrastinate_events_job_id_fkey_v1; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX procrastinate_events_job_id_fkey_v1 ON public.procrastinate_events USING btree (job_id);


--
-- Name: procrastinate_jobs_id_lock_idx_v1; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX procrastinate_jobs_id_lock_idx_v1 ON public.procrastinate_jobs USING btree (id, lock) WHERE (status = ANY (ARRAY['todo'::public.procrastinate_job_status, 'doing'::public.procrastinate_job_status]));


--
-- Name: procrastinate_jobs_lock_idx_v1; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX procrastinate_jobs_lock_idx_v1 ON public.procrastinate_jobs USING btree (lock) WHERE (status = 'doing'::public.procrastinate_job_status);


--
-- Name: procrastinate_jobs_priority_idx_v1; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX procrastinate_jobs_priority_idx_v1 ON public.procrastinate_jobs USING btree (priority DESC, id) WHERE (status = 'todo'::public.procrastinate_job_status);


--
-- Name: procrastinate_jobs_queue_name_idx_v1; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX procrastinate_jobs_queue_name_idx_v1 ON public.procrastinate_jobs USING btree (queue_name);


--
-- Name: procrastinate_jobs_queueing_lock_idx_v1; Type: INDEX; Schema: public; Owner: -
--

CREATE UNIQUE INDEX procrastinate_jobs_queueing_lock_idx_v1 ON public.procrastinate_jobs USING btree (queueing_lock) WHERE (status = 'todo'::public.procrastinate_job_status);


--
-- Name: procrastinate_periodic_defers_job_id_fkey_v1; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX procrastinate_periodic_defers_job_id_fkey_v1 ON public.procrastinate_periodic_defers USING btree (job_id);


--
-- Name: procrastinate_jobs procrastinate_jobs_notify_queue_job_aborted_v1; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER procrastinate_jobs_notify_queue_job_aborted_v1 AFTER UPDATE OF abort_requested ON public.procrastinate_jobs FOR EACH ROW WHEN (((old.abort_requested = false) AND (new.abort_requested = true) AND (new.status = 'doing'::public.procrastinate_job_status))) EXECUTE FUNCTION public.procrastinate_notify_queue_abort_job_v1();


--
-- Name: procrastinate_jobs procrastinate_jobs_notify_queue_job_inserted_v1; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER procrastinate_jobs_notify_queue_job_inserted_v1 AFTER INSERT ON public.procrastinate_jobs FOR EACH ROW WHEN ((new.status = 'todo'::public.procrastinate_job_status)) EXECUTE FUNCTION public.procrastinate_notify_queue_job_inserted_v1();


--
-- Name: procrastinate_jobs procrastinate_trigger_abort_requested_events_v1; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER procrastinate_trigger_abort_requested_events_v1 AFTER UPDATE OF abort_requested ON public.procrastinate_jobs FOR EACH ROW WHEN ((new.abort_requested = true)) EXECUTE FUNCTION public.procrastinate_trigger_abort_requested_events_procedure_v1();


--
-- Name: procrastinate_jobs procrastinate_trigger_delete_jobs_v1; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER procrastinate_trigger_delete_jobs_v1 BEFORE DELETE ON public.procrastinate_jobs FOR EACH ROW EXECUTE FUNCTION public.procrastinate_unlink_periodic_defers_v1();


--
-- Name: procrastinate_jobs procrastinate_trigger_scheduled_events_v1; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER procrastinate_trigger_scheduled_events_v1 AFTER INSERT OR UPDATE ON public.procrastinate_jobs FOR EACH ROW WHEN (((new.scheduled_at IS NOT NULL) AND (new.status = 'todo'::public.procrastinate_job_status))) EXECUTE FUNCTION public.procrastinate_trigger_function_scheduled_events_v1();


--
-- Name: procrastinate_jobs procrastinate_trigger_status_events_insert_v1; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER procrastinate_trigger_status_events_insert_v1 AFTER INSERT ON public.procrastinate_jobs FOR EACH ROW WHEN ((new.status = 'todo'::public.procrastinate_job_status)) EXECUTE FUNCTION public.procrastinate_trigger_function_status_events_insert_v1();


--
-- Name: procrastinate_jobs procrastinate_trigger_status_events_update_v1; Type: TRIGGER; Schema: public; Owner: -
--

CREATE TRIGGER procrastinate_trigger_status_events_update_v1 AFTER UPDATE OF status ON public.procrastinate_jobs FOR EACH ROW EXECUTE FUNCTION public.procrastinate_trigger_function_status_events_update_v1();


--
-- Name: jobs jobs_network_id_network_revision_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_network_id_network_revision_fkey FOREIGN KEY (network_id, network_revision) REFERENCES public.revisions(network_id, revision) ON DELETE CASCADE;


--
-- Name: jobs jobs_routing_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_routing_id_fkey FOREIGN KEY (routing_id) REFERENCES public.routings(id) ON DELETE CASCADE;


--
-- Name: procrastinate_events procrastinate_events_job_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.procrastinate_events
    ADD CONSTRAINT procrastinate_events_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.procrastinate_jobs(id) ON DELETE CASCADE;


--
-- Name: procrastinate_jobs procrastinate_jobs_worker_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.procrastinate_jobs
    ADD CONSTRAINT procrastinate_jobs_worker_id_fkey FOREIGN KEY (worker_id) REFERENCES public.procrastinate_workers(id) ON DELETE SET NULL;


--
-- Name: procrastinate_periodic_defers procrastinate_periodic_defers_job_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.procrastinate_periodic_defers
    ADD CONSTRAINT procrastinate_periodic_defers_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.procrastinate_jobs(id);


--
-- Name: revisions revisions_network_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.revisions
    ADD CONSTRAINT revisions_network_id_fkey FOREIGN KEY (network_id) REFERENCES public.networks(id) ON DELETE CASCADE;


--
-- Name: routings routings_network_id_network_revision_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.routings
    ADD CONSTRAINT routings_network_id_network_revision_fkey FOREIGN KEY (network_id, network_revision) REFERENCES public.revisions(network_id, revision) ON DELETE CASCADE;


--
-- PostgreSQL database dump complete
--

\unrestrict LfqgmnSNgtg4DkTENVAan1mE9PZRTwTXqw8TNZrvNca7U8LkkVTnbddzTRwOxjo

