--
-- PostgreSQL database dump
--

\restrict 2en0QRbpghCyBbT3fIbqSz1reuYE7dVbOyu8iiJCRATBgnG18pLfDV8djAk6UGe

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
-- Name: answers; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.answers (
    operation text NOT NULL,
    idempotency_key text NOT NULL,
    fingerprint text NOT NULL,
    network_id text NOT NULL,
    routing_id text,
    headers jsonb NOT NULL,
    body bytea NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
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
    finished_at timestamp with time zone,
    spent_s double precision DEFAULT '0'::double precision NOT NULL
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
    revision integer NOT NULL,
    services_version bigint DEFAULT '0'::bigint NOT NULL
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
-- Name: receipts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.receipts (
    "position" bigint NOT NULL,
    network_id text NOT NULL,
    idempotency_key text,
    fingerprint text,
    job_id text,
    service_ids text[] NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);


--
-- Name: receipts_position_seq; Type: SEQUENCE; Schema: public; Owner: -
--

ALTER TABLE public.receipts ALTER COLUMN "position" ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.receipts_position_seq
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
-- Name: services; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.services (
    network_id text NOT NULL,
    id text NOT NULL,
    added_in bigint NOT NULL,
    place integer NOT NULL,
    changed_in bigint NOT NULL,
    body bytea
);


--
-- Name: webhook_counts; Type: TABLE; Schema: public; Owner: -
--

CREATE TABLE public.webhook_counts (
    receiver text NOT NULL,
    outcome text NOT NULL,
    count bigint NOT NULL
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
0005
\.


--
-- Data for Name: answers; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.answers (operation, idempotency_key, fingerprint, network_id, routing_id, headers, body, created_at) FROM stdin;
\.


--
-- Data for Name: jobs; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.jobs (id, "position", problem, state, network_id, network_revision, catalog_id, routing_id, request, result, error, progress, idempotency_key, fingerprint, queue_id, attempt, tries, created_at, started_at, seen_at, finished_at, spent_s) FROM stdin;
8cf8b9db1de75d426ca2cf02	1	provision	succeeded	25d46c257e1a7e944a50b578	1	\N	\N	\\x7b226e6574776f726b5f6964223a22323564343663323537653161376539343461353062353738222c227365727669636573223a5b7b226964223a2262616e6b2f31222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c226d61785f6c656e6774685f6b6d223a3530302e302c226d61785f686f7073223a342c22637573746f6d6572223a22537061726b61737365204bc3b66c6e222c226c6162656c73223a7b2272617465223a2231303047227d2c227461726765745f617661696c6162696c697479223a302e393939392c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a307d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a307d5d7d2c7b226964223a22636561736564222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a226e6f6e65222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224144222c22445a225d2c22736c6f74223a317d5d7d2c7b226964223a227368617265642d31222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22736861726564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a327d2c7b22666962657273223a5b224144222c22445a225d2c22736c6f74223a327d5d7d2c7b226964223a227368617265642d32222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22736861726564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a327d2c7b22666962657273223a5b224144222c22445a225d2c22736c6f74223a327d5d7d2c7b226964223a226f746e222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a226e6f6e65222c227769647468223a322c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a6e756c6c7d5d7d2c7b226964223a22637574222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a226e6f6e65222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b22415a225d2c22736c6f74223a307d5d7d2c7b226964223a22e69db1e4baac222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a317d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a317d5d7d5d2c2264656d616e6473223a5b7b226964223a22706c616e6e6564222c22736f75726365223a2241222c22746172676574223a225a227d5d7d	\\x7b22616c676f726974686d223a226175746f222c22656c61707365645f6d73223a332e3832322c226d6574726963223a226c656e677468222c226f626a656374697665223a226361706163697479222c22737461747573223a226f7074696d616c222c22626c6f636b6564223a302c22626c6f636b65645f626f756e64223a302c226f626a6563746976655f76616c7565223a36302e302c22626f756e64223a36302e302c2264656d616e6473223a5b7b226964223a22706c616e6e6564222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c22637573746f6d6572223a6e756c6c2c22737461747573223a22736572766564222c227061746873223a5b7b226e6f646573223a5b2241222c2242222c225a225d2c226c696e6b73223a5b224142222c22425a225d2c22666962657273223a5b224142222c22425a225d2c226c656e6774685f6b6d223a32302e302c226c6174656e63795f6d73223a302e3039382c22636f7374223a6e756c6c2c22686f7073223a322c22736c6f74223a332c226672657175656e63795f74687a223a3139312e352c226e223a2d3235362c226d223a347d2c7b226e6f646573223a5b2241222c2243222c225a225d2c226c696e6b73223a5b224143222c22435a225d2c22666962657273223a5b224143222c22435a225d2c226c656e6774685f6b6d223a34302e302c226c6174656e63795f6d73223a302e3139362c22636f7374223a6e756c6c2c22686f7073223a322c22736c6f74223a332c226672657175656e63795f74687a223a3139312e352c226e223a2d3235362c226d223a347d5d2c226361757365223a6e756c6c2c22726561736f6e223a6e756c6c2c2266756c6c5f666962657273223a5b5d7d5d2c227761726e696e6773223a5b5d7d	\N	\N	\N	\N	\N	0	0	2026-12-25 03:57:24.807858+00	2026-12-25 03:57:24.807858+00	\N	2026-12-25 03:57:24.812912+00	0.0013150010004210344
2e14cb800fcb720de7358e82	2	repair	succeeded	25d46c257e1a7e944a50b578	2	\N	\N	\\x7b226e6574776f726b5f6964223a22323564343663323537653161376539343461353062353738222c227365727669636573223a5b7b226964223a2262616e6b2f31222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c226d61785f6c656e6774685f6b6d223a3530302e302c226d61785f686f7073223a342c22637573746f6d6572223a22537061726b61737365204bc3b66c6e222c226c6162656c73223a7b2272617465223a2231303047227d2c227461726765745f617661696c6162696c697479223a302e393939392c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a307d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a307d5d7d2c7b226964223a227368617265642d31222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22736861726564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a327d2c7b22666962657273223a5b224144222c22445a225d2c22736c6f74223a327d5d7d2c7b226964223a227368617265642d32222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22736861726564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a327d2c7b22666962657273223a5b224144222c22445a225d2c22736c6f74223a327d5d7d2c7b226964223a226f746e222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a226e6f6e65222c227769647468223a322c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a6e756c6c7d5d7d2c7b226964223a22637574222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a226e6f6e65222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b22415a225d2c22736c6f74223a307d5d7d2c7b226964223a22e69db1e4baac222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a317d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a317d5d7d2c7b226964223a22706c616e6e6564222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a337d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a337d5d7d5d7d	\\x7b22616c676f726974686d223a226175746f222c22656c61707365645f6d73223a372e3138352c226d6574726963223a226c656e677468222c22737461747573223a226f7074696d616c222c226166666563746564223a312c22776f726b696e675f6d6f766573223a312c22706174685f6d6f766573223a312c2261646465645f6361706163697479223a32302e302c226d6f766573223a5b7b226964223a22637574222c22637573746f6d6572223a6e756c6c2c2266696e64696e67223a2249747320776f726b696e67207061746820757365732074686520756e6b6e6f776e2066696265722027415a272e222c226d6f766564223a5b22776f726b696e67225d2c226f6c645f7061746873223a5b7b22666962657273223a5b22415a225d2c22736c6f74223a307d5d2c227061746873223a5b7b226e6f646573223a5b2241222c2242222c225a225d2c226c696e6b73223a5b224142222c22425a225d2c22666962657273223a5b224142222c22425a225d2c226c656e6774685f6b6d223a32302e302c226c6174656e63795f6d73223a302e3039382c22636f7374223a6e756c6c2c22686f7073223a322c22736c6f74223a342c226672657175656e63795f74687a223a3139312e35352c226e223a2d3234382c226d223a347d5d2c226d616b655f6265666f72655f627265616b223a747275652c2272656c656173655f6669727374223a5b5d7d5d2c226d656e6465645f696e5f706c616365223a5b5d2c22756e7265706169726564223a5b5d2c227761726e696e6773223a5b5d7d	\N	\N	\N	\N	\N	0	0	2026-12-25 03:57:24.856992+00	2026-12-25 03:57:24.856992+00	\N	2026-12-25 03:57:24.866641+00	0.002520499000183918
05048f6503a26ad21b753479	3	provision	succeeded	25d46c257e1a7e944a50b578	2	\N	\N	\\x7b226e6574776f726b5f6964223a22323564343663323537653161376539343461353062353738222c227365727669636573223a5b7b226964223a2262616e6b2f31222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c226d61785f6c656e6774685f6b6d223a3530302e302c226d61785f686f7073223a342c22637573746f6d6572223a22537061726b61737365204bc3b66c6e222c226c6162656c73223a7b2272617465223a2231303047227d2c227461726765745f617661696c6162696c697479223a302e393939392c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a307d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a307d5d7d2c7b226964223a227368617265642d31222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22736861726564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a327d2c7b22666962657273223a5b224144222c22445a225d2c22736c6f74223a327d5d7d2c7b226964223a227368617265642d32222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22736861726564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a327d2c7b22666962657273223a5b224144222c22445a225d2c22736c6f74223a327d5d7d2c7b226964223a226f746e222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a226e6f6e65222c227769647468223a322c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a6e756c6c7d5d7d2c7b226964223a22637574222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a226e6f6e65222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b22415a225d2c22736c6f74223a307d5d7d2c7b226964223a22e69db1e4baac222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a317d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a317d5d7d2c7b226964223a22706c616e6e6564222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a337d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a337d5d7d5d2c22636f6e74696e75697479223a66616c73657d	\\x7b22616c676f726974686d223a226175746f222c22656c61707365645f6d73223a332e3735342c226d6574726963223a226c656e677468222c226f626a656374697665223a226361706163697479222c22737461747573223a226f7074696d616c222c22626c6f636b6564223a302c22626c6f636b65645f626f756e64223a302c226f626a6563746976655f76616c7565223a36302e302c22626f756e64223a36302e302c2264656d616e6473223a5b7b226964223a2277616e746564222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c22637573746f6d6572223a2253686f70222c22737461747573223a22736572766564222c227061746873223a5b7b226e6f646573223a5b2241222c2242222c225a225d2c226c696e6b73223a5b224142222c22425a225d2c22666962657273223a5b224142222c22425a225d2c226c656e6774685f6b6d223a32302e302c226c6174656e63795f6d73223a302e3039382c22636f7374223a6e756c6c2c22686f7073223a322c22736c6f74223a6e756c6c2c226672657175656e63795f74687a223a6e756c6c2c226e223a6e756c6c2c226d223a6e756c6c7d2c7b226e6f646573223a5b2241222c2243222c225a225d2c226c696e6b73223a5b224143222c22435a225d2c22666962657273223a5b224143222c22435a225d2c226c656e6774685f6b6d223a34302e302c226c6174656e63795f6d73223a302e3139362c22636f7374223a6e756c6c2c22686f7073223a322c22736c6f74223a6e756c6c2c226672657175656e63795f74687a223a6e756c6c2c226e223a6e756c6c2c226d223a6e756c6c7d5d2c226361757365223a6e756c6c2c22726561736f6e223a6e756c6c2c2266756c6c5f666962657273223a5b5d7d5d2c227761726e696e6773223a5b22546865207365727669636573202763757427206172652062726f6b656e2c20616e6420686f6c64206f6e6c792077686174206578697374732e2027637574273a2049747320776f726b696e67207061746820757365732074686520756e6b6e6f776e2066696265722027415a272e225d7d	\N	\N	\N	\N	\N	0	0	2026-12-25 03:57:24.871908+00	2026-12-25 03:57:24.871908+00	\N	2026-12-25 03:57:24.876507+00	0.0009230770001522615
20d757182b75e8d303a417be	4	what-if	succeeded	25d46c257e1a7e944a50b578	2	\N	\N	\\x7b226e6574776f726b5f6964223a22323564343663323537653161376539343461353062353738222c227365727669636573223a5b7b2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c226964223a2262616e6b2f31222c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a307d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a307d5d2c22736f75726365223a2241222c22746172676574223a225a222c22637573746f6d6572223a22537061726b61737365204bc3b66c6e222c227461726765745f617661696c6162696c697479223a302e393939392c227265636f72646564223a747275657d2c7b2270726f74656374696f6e223a22736861726564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c226964223a227368617265642d31222c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a327d2c7b22666962657273223a5b224144222c22445a225d2c22736c6f74223a327d5d2c22736f75726365223a2241222c22746172676574223a225a222c227265636f72646564223a747275657d2c7b2270726f74656374696f6e223a22736861726564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c226964223a227368617265642d32222c227061746873223a5b7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a327d2c7b22666962657273223a5b224144222c22445a225d2c22736c6f74223a327d5d2c22736f75726365223a2241222c22746172676574223a225a222c227265636f72646564223a747275657d2c7b2270726f74656374696f6e223a226e6f6e65222c227769647468223a322c2273757276697665223a5b226669626572222c2273726c67225d2c226964223a226f746e222c227061746873223a5b7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a6e756c6c7d5d2c22736f75726365223a2241222c22746172676574223a225a222c227265636f72646564223a747275657d2c7b2270726f74656374696f6e223a226e6f6e65222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c226964223a22637574222c227061746873223a5b7b22666962657273223a5b22415a225d2c22736c6f74223a307d5d2c22736f75726365223a2241222c22746172676574223a225a222c227265636f72646564223a747275657d2c7b2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c226964223a22e69db1e4baac222c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a317d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a317d5d2c22736f75726365223a2241222c22746172676574223a225a222c227265636f72646564223a747275657d2c7b2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c226964223a22706c616e6e6564222c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a337d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a337d5d2c22736f75726365223a2241222c22746172676574223a225a222c227265636f72646564223a747275657d5d2c2273746f7265645f7365727669636573223a66616c73657d	\\x7b22616c676f726974686d223a226175746f222c22656c61707365645f6d73223a322e3335312c22636f6d706c657465223a747275652c2273756d6d617279223a7b2270726f746563746564223a352c2261745f7269736b223a327d2c227365727669636573223a5b7b226964223a2262616e6b2f31222c22736f75726365223a2241222c22746172676574223a225a222c226c61796572223a226669626572222c22637573746f6d6572223a22537061726b61737365204bc3b66c6e222c2262726f6b656e5f7061746873223a5b5d2c2266617465223a6e756c6c2c2270617468223a6e756c6c2c226578706f736564223a6e756c6c2c22666174616c5f7269736b73223a5b5d2c2266696e64696e67223a224f6e65206f66206974732070617468732073757276697665732065616368206661696c7572652074686174207761732074726965642e227d2c7b226964223a227368617265642d31222c22736f75726365223a2241222c22746172676574223a225a222c226c61796572223a226669626572222c22637573746f6d6572223a6e756c6c2c2262726f6b656e5f7061746873223a5b5d2c2266617465223a6e756c6c2c2270617468223a6e756c6c2c226578706f736564223a6e756c6c2c22666174616c5f7269736b73223a5b5d2c2266696e64696e67223a224f6e65206f66206974732070617468732073757276697665732065616368206661696c7572652074686174207761732074726965642e227d2c7b226964223a227368617265642d32222c22736f75726365223a2241222c22746172676574223a225a222c226c61796572223a226669626572222c22637573746f6d6572223a6e756c6c2c2262726f6b656e5f7061746873223a5b5d2c2266617465223a6e756c6c2c2270617468223a6e756c6c2c226578706f736564223a6e756c6c2c22666174616c5f7269736b73223a5b5d2c2266696e64696e67223a224f6e65206f66206974732070617468732073757276697665732065616368206661696c7572652074686174207761732074726965642e227d2c7b226964223a226f746e222c22736f75726365223a2241222c22746172676574223a225a222c226c61796572223a226669626572222c22637573746f6d6572223a6e756c6c2c2262726f6b656e5f7061746873223a5b5d2c2266617465223a6e756c6c2c2270617468223a6e756c6c2c226578706f736564223a6e756c6c2c22666174616c5f7269736b73223a5b7b226b696e64223a226669626572222c226964223a224143227d2c7b226b696e64223a226669626572222c226964223a22435a227d5d2c2266696e64696e67223a22497473206f6e6c79207061746820646570656e6473206f6e2066696265722027435a2720616e6420666962657220274143272e227d2c7b226964223a22637574222c22736f75726365223a2241222c22746172676574223a225a222c226c61796572223a226669626572222c22637573746f6d6572223a6e756c6c2c2262726f6b656e5f7061746873223a5b305d2c2266617465223a22646f776e222c2270617468223a6e756c6c2c226578706f736564223a6e756c6c2c22666174616c5f7269736b73223a5b5d2c2266696e64696e67223a2250617468203120757365732074686520756e6b6e6f776e2066696265722027415a272e20497420697320646f776e206265666f726520616e797468696e67206661696c732e227d2c7b226964223a22e69db1e4baac222c22736f75726365223a2241222c22746172676574223a225a222c226c61796572223a226669626572222c22637573746f6d6572223a6e756c6c2c2262726f6b656e5f7061746873223a5b5d2c2266617465223a6e756c6c2c2270617468223a6e756c6c2c226578706f736564223a6e756c6c2c22666174616c5f7269736b73223a5b5d2c2266696e64696e67223a224f6e65206f66206974732070617468732073757276697665732065616368206661696c7572652074686174207761732074726965642e227d2c7b226964223a22706c616e6e6564222c22736f75726365223a2241222c22746172676574223a225a222c226c61796572223a226669626572222c22637573746f6d6572223a6e756c6c2c2262726f6b656e5f7061746873223a5b5d2c2266617465223a6e756c6c2c2270617468223a6e756c6c2c226578706f736564223a6e756c6c2c22666174616c5f7269736b73223a5b5d2c2266696e64696e67223a224f6e65206f66206974732070617468732073757276697665732065616368206661696c7572652074686174207761732074726965642e227d5d2c22776974686f75745f7061746873223a5b5d2c226661696c75726573223a5b7b227269736b223a7b226b696e64223a226669626572222c226964223a224143227d2c2273657276696365735f646f776e223a312c2273657276696365735f656e64696e675f68657265223a302c2273657276696365735f7377697463686564223a312c2273657276696365735f6578706f736564223a342c22637573746f6d6572735f646f776e223a302c226c6967687470617468735f6c6f7374223a302c2273706c6974735f726f7574657273223a66616c73652c22726f757465725f67726f75705f636f756e74223a302c22726f75746572735f6375745f6f6666223a302c2266697273745f6375745f6f6666223a5b5d7d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a22435a227d2c2273657276696365735f646f776e223a312c2273657276696365735f656e64696e675f68657265223a302c2273657276696365735f7377697463686564223a312c2273657276696365735f6578706f736564223a342c22637573746f6d6572735f646f776e223a302c226c6967687470617468735f6c6f7374223a302c2273706c6974735f726f7574657273223a66616c73652c22726f757465725f67726f75705f636f756e74223a302c22726f75746572735f6375745f6f6666223a302c2266697273745f6375745f6f6666223a5b5d7d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a224142227d2c2273657276696365735f646f776e223a302c2273657276696365735f656e64696e675f68657265223a302c2273657276696365735f7377697463686564223a342c2273657276696365735f6578706f736564223a342c22637573746f6d6572735f646f776e223a302c226c6967687470617468735f6c6f7374223a302c2273706c6974735f726f7574657273223a66616c73652c22726f757465725f67726f75705f636f756e74223a302c22726f75746572735f6375745f6f6666223a302c2266697273745f6375745f6f6666223a5b5d7d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a22425a227d2c2273657276696365735f646f776e223a302c2273657276696365735f656e64696e675f68657265223a302c2273657276696365735f7377697463686564223a342c2273657276696365735f6578706f736564223a342c22637573746f6d6572735f646f776e223a302c226c6967687470617468735f6c6f7374223a302c2273706c6974735f726f7574657273223a66616c73652c22726f757465725f67726f75705f636f756e74223a302c22726f75746572735f6375745f6f6666223a302c2266697273745f6375745f6f6666223a5b5d7d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a224144227d2c2273657276696365735f646f776e223a302c2273657276696365735f656e64696e675f68657265223a302c2273657276696365735f7377697463686564223a302c2273657276696365735f6578706f736564223a322c22637573746f6d6572735f646f776e223a302c226c6967687470617468735f6c6f7374223a302c2273706c6974735f726f7574657273223a66616c73652c22726f757465725f67726f75705f636f756e74223a302c22726f75746572735f6375745f6f6666223a302c2266697273745f6375745f6f6666223a5b5d7d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a22445a227d2c2273657276696365735f646f776e223a302c2273657276696365735f656e64696e675f68657265223a302c2273657276696365735f7377697463686564223a302c2273657276696365735f6578706f736564223a322c22637573746f6d6572735f646f776e223a302c226c6967687470617468735f6c6f7374223a302c2273706c6974735f726f7574657273223a66616c73652c22726f757465725f67726f75705f636f756e74223a302c22726f75746572735f6375745f6f6666223a302c2266697273745f6375745f6f6666223a5b5d7d5d2c226578706f736564223a6e756c6c2c22637573746f6d657273223a5b7b22637573746f6d6572223a6e756c6c2c227365727669636573223a362c2273756d6d617279223a7b2270726f746563746564223a342c2261745f7269736b223a327d2c226578706f736564223a6e756c6c7d2c7b22637573746f6d6572223a22537061726b61737365204bc3b66c6e222c227365727669636573223a312c2273756d6d617279223a7b2270726f746563746564223a312c2261745f7269736b223a307d2c226578706f736564223a6e756c6c7d5d2c227761726e696e6773223a5b2250617468732074686174206e6f206c6f6e676572206c656164207468726f75676820746865206e6574776f726b20636f756e7420617320646f776e2c20696e2027637574272e225d2c226669626572735f6c6f7374223a6e756c6c2c226c6967687470617468735f6c6f7374223a6e756c6c2c22726f75746572735f6c6f7374223a6e756c6c2c22726f757465725f67726f757073223a6e756c6c7d	\N	\N	\N	\N	\N	0	0	2026-12-25 03:57:24.880797+00	2026-12-25 03:57:24.880797+00	\N	2026-12-25 03:57:24.88409+00	0.0009973779997380916
ce9bde7c49ab33692616fff8	5	availability	succeeded	25d46c257e1a7e944a50b578	2	\N	\N	\\x7b226e6574776f726b5f6964223a22323564343663323537653161376539343461353062353738222c227365727669636573223a5b7b2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c226964223a2262616e6b2f31222c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a307d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a307d5d2c22736f75726365223a2241222c22746172676574223a225a222c22637573746f6d6572223a22537061726b61737365204bc3b66c6e222c227461726765745f617661696c6162696c697479223a302e393939392c227265636f72646564223a747275657d2c7b2270726f74656374696f6e223a22736861726564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c226964223a227368617265642d31222c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a327d2c7b22666962657273223a5b224144222c22445a225d2c22736c6f74223a327d5d2c22736f75726365223a2241222c22746172676574223a225a222c227265636f72646564223a747275657d2c7b2270726f74656374696f6e223a22736861726564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c226964223a227368617265642d32222c227061746873223a5b7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a327d2c7b22666962657273223a5b224144222c22445a225d2c22736c6f74223a327d5d2c22736f75726365223a2241222c22746172676574223a225a222c227265636f72646564223a747275657d2c7b2270726f74656374696f6e223a226e6f6e65222c227769647468223a322c2273757276697665223a5b226669626572222c2273726c67225d2c226964223a226f746e222c227061746873223a5b7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a6e756c6c7d5d2c22736f75726365223a2241222c22746172676574223a225a222c227265636f72646564223a747275657d2c7b2270726f74656374696f6e223a226e6f6e65222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c226964223a22637574222c227061746873223a5b7b22666962657273223a5b22415a225d2c22736c6f74223a307d5d2c22736f75726365223a2241222c22746172676574223a225a222c227265636f72646564223a747275657d2c7b2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c226964223a22e69db1e4baac222c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a317d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a317d5d2c22736f75726365223a2241222c22746172676574223a225a222c227265636f72646564223a747275657d2c7b2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c226964223a22706c616e6e6564222c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a337d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a337d5d2c22736f75726365223a2241222c22746172676574223a225a222c227265636f72646564223a747275657d5d2c2273746f7265645f7365727669636573223a66616c73657d	\\x7b22616c676f726974686d223a226175746f222c22656c61707365645f6d73223a322e3132362c22636f6d706c657465223a747275652c2273756d6d617279223a7b226d6574223a312c226d6973736564223a302c22756e64656369646564223a302c226e6f5f746172676574223a367d2c227365727669636573223a5b7b226964223a2262616e6b2f31222c22736f75726365223a2241222c22746172676574223a225a222c226c61796572223a226669626572222c22637573746f6d6572223a22537061726b61737365204bc3b66c6e222c2262726f6b656e5f7061746873223a5b5d2c22756e617661696c6162696c697479223a312e31313836353537393538323436353832652d382c22617661696c6162696c697479223a302e3939393939393938383831333434322c226e696e6573223a372e3935313330333532323931373236342c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e3030353837393635343836323835343430332c226578616374223a747275652c226c6f77223a312e31313836353537393538323436353832652d382c2268696768223a312e31313836353537393538323436353832652d382c227461726765745f617661696c6162696c697479223a302e393939392c226d656574735f746172676574223a747275652c227269736b73223a5b7b227269736b223a7b226b696e64223a226669626572222c226964223a224142227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e303032393339373732343631373039323533357d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a22425a227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e303032393339373732343631373039323533357d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a224143227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e303032393339373137343934303436393434357d5d7d2c7b226964223a227368617265642d31222c22736f75726365223a2241222c22746172676574223a225a222c226c61796572223a226669626572222c22637573746f6d6572223a6e756c6c2c2262726f6b656e5f7061746873223a5b5d2c22756e617661696c6162696c697479223a312e36373738383935373836353330363338652d382c22617661696c6162696c697479223a302e393939393939393833323231313034322c226e696e6573223a372e373735323336363233333430323037352c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e3030383831383938373632353430303530342c226578616374223a747275652c226c6f77223a312e36373738383935373836353330363338652d382c2268696768223a312e36373738383935373836353330363338652d382c227461726765745f617661696c6162696c697479223a6e756c6c2c226d656574735f746172676574223a6e756c6c2c227269736b73223a5b7b227269736b223a7b226b696e64223a226669626572222c226964223a224142227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e303034343039343131333632373438303537357d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a22425a227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e303034343039343131333632373438303537357d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a224144227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e3030343430393234363437323039333335387d5d7d2c7b226964223a227368617265642d32222c22736f75726365223a2241222c22746172676574223a225a222c226c61796572223a226669626572222c22637573746f6d6572223a6e756c6c2c2262726f6b656e5f7061746873223a5b5d2c22756e617661696c6162696c697479223a342e343733393935373539353732353433652d382c22617661696c6162696c697479223a302e393939393939393535323630303432342c226e696e6573223a372e3334393330343433313836313030372c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e3032333531353332313731323331333238372c226578616374223a66616c73652c226c6f77223a332e33353535393039323934383433373635652d382c2268696768223a342e343733393935373539353732353433652d382c227461726765745f617661696c6162696c697479223a6e756c6c2c226d656574735f746172676574223a6e756c6c2c227269736b73223a5b7b227269736b223a7b226b696e64223a226669626572222c226964223a224143227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e3030383831383136333138373534313037377d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a22435a227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e3030383831383136333138373534313037377d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a224144227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e3030383831373939383330393231383134337d5d7d2c7b226964223a226f746e222c22736f75726365223a2241222c22746172676574223a225a222c226c61796572223a226669626572222c22637573746f6d6572223a6e756c6c2c2262726f6b656e5f7061746873223a5b5d2c22756e617661696c6162696c697479223a302e30303031343935373232363031303834393030382c22617661696c6162696c697479223a302e393939383530343237373339383931352c226e696e6573223a332e38323531343839343338393733332c22646f776e74696d655f6d696e757465735f7065725f79656172223a37382e36313531373939313330323233392c226578616374223a747275652c226c6f77223a302e30303031343935373232363031303834393030382c2268696768223a302e30303031343935373232363031303834393030382c227461726765745f617661696c6162696c697479223a6e756c6c2c226d656574735f746172676574223a6e756c6c2c227269736b73223a5b7b227269736b223a7b226b696e64223a226669626572222c226964223a224143227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a33392e33303631323030313533313036317d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a22435a227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a33392e33303631323030313533313036317d5d7d2c7b226964223a22637574222c22736f75726365223a2241222c22746172676574223a225a222c226c61796572223a226669626572222c22637573746f6d6572223a6e756c6c2c2262726f6b656e5f7061746873223a5b305d2c22756e617661696c6162696c697479223a312e302c22617661696c6162696c697479223a302e302c226e696e6573223a302e302c22646f776e74696d655f6d696e757465735f7065725f79656172223a3532353630302e302c226578616374223a747275652c226c6f77223a312e302c2268696768223a312e302c227461726765745f617661696c6162696c697479223a6e756c6c2c226d656574735f746172676574223a6e756c6c2c227269736b73223a5b5d7d2c7b226964223a22e69db1e4baac222c22736f75726365223a2241222c22746172676574223a225a222c226c61796572223a226669626572222c22637573746f6d6572223a6e756c6c2c2262726f6b656e5f7061746873223a5b5d2c22756e617661696c6162696c697479223a312e31313836353537393538323436353832652d382c22617661696c6162696c697479223a302e3939393939393938383831333434322c226e696e6573223a372e3935313330333532323931373236342c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e3030353837393635343836323835343430332c226578616374223a747275652c226c6f77223a312e31313836353537393538323436353832652d382c2268696768223a312e31313836353537393538323436353832652d382c227461726765745f617661696c6162696c697479223a6e756c6c2c226d656574735f746172676574223a6e756c6c2c227269736b73223a5b7b227269736b223a7b226b696e64223a226669626572222c226964223a224142227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e303032393339373732343631373039323533357d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a22425a227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e303032393339373732343631373039323533357d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a224143227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e303032393339373137343934303436393434357d5d7d2c7b226964223a22706c616e6e6564222c22736f75726365223a2241222c22746172676574223a225a222c226c61796572223a226669626572222c22637573746f6d6572223a6e756c6c2c2262726f6b656e5f7061746873223a5b5d2c22756e617661696c6162696c697479223a312e31313836353537393538323436353832652d382c22617661696c6162696c697479223a302e3939393939393938383831333434322c226e696e6573223a372e3935313330333532323931373236342c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e3030353837393635343836323835343430332c226578616374223a747275652c226c6f77223a312e31313836353537393538323436353832652d382c2268696768223a312e31313836353537393538323436353832652d382c227461726765745f617661696c6162696c697479223a6e756c6c2c226d656574735f746172676574223a6e756c6c2c227269736b73223a5b7b227269736b223a7b226b696e64223a226669626572222c226964223a224142227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e303032393339373732343631373039323533357d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a22425a227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e303032393339373732343631373039323533357d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a224143227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e303032393339373137343934303436393434357d5d7d5d2c22776974686f75745f7061746873223a5b5d2c227269736b73223a5b7b227269736b223a7b226b696e64223a226669626572222c226964223a224143227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a33392e33323337353733333039383033312c226661696c7572655f70726f626162696c697479223a302e30303030373437383839323637343630323639342c226261736973223a226c656e677468227d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a22435a227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a33392e33323337353733333039383033312c226661696c7572655f70726f626162696c697479223a302e30303030373437383839323637343630323639342c226261736973223a226c656e677468227d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a224142227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e3031333232383732383734373837353831392c226661696c7572655f70726f626162696c697479223a302e30303030333733393538363137373131393637372c226261736973223a226c656e677468227d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a22425a227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e3031333232383732383734373837353831392c226661696c7572655f70726f626162696c697479223a302e30303030333733393538363137373131393637372c226261736973223a226c656e677468227d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a224144227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e3031333232373234343738313331313530322c226661696c7572655f70726f626162696c697479223a302e30303031313231373931393532333832333238352c226261736973223a226c656e677468227d2c7b227269736b223a7b226b696e64223a226669626572222c226964223a22445a227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e3031333232373234343738313331313530322c226661696c7572655f70726f626162696c697479223a302e30303031313231373931393532333832333238352c226261736973223a226c656e677468227d2c7b227269736b223a7b226b696e64223a226e6f6465222c226964223a2241227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e302c226661696c7572655f70726f626162696c697479223a302e302c226261736973223a226e657665722d6661696c73227d2c7b227269736b223a7b226b696e64223a226e6f6465222c226964223a2242227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e302c226661696c7572655f70726f626162696c697479223a302e302c226261736973223a226e657665722d6661696c73227d2c7b227269736b223a7b226b696e64223a226e6f6465222c226964223a2243227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e302c226661696c7572655f70726f626162696c697479223a302e302c226261736973223a226e657665722d6661696c73227d2c7b227269736b223a7b226b696e64223a226e6f6465222c226964223a2244227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e302c226661696c7572655f70726f626162696c697479223a302e302c226261736973223a226e657665722d6661696c73227d2c7b227269736b223a7b226b696e64223a226e6f6465222c226964223a225a227d2c22646f776e74696d655f6d696e757465735f7065725f79656172223a302e302c226661696c7572655f70726f626162696c697479223a302e302c226261736973223a226e657665722d6661696c73227d5d2c226661696c7572655f7261746573223a7b22637574735f7065725f313030305f6b6d5f79656172223a322e37332c227265706169725f686f757273223a31322e307d2c227761726e696e6773223a5b2250617468732074686174206e6f206c6f6e676572206c656164207468726f75676820746865206e6574776f726b20636f756e7420617320646f776e2c20696e2027637574272e222c225468652066696265727320274142272c2027425a272c20274143272c2027435a272c20274144272c2027445a272068617665206e6f20606661696c7572655f70726f626162696c697479602e20417373756d65643a20322e373320637574732070657220312c303030206b6d20616e6420796561722c20616e6420313220686f75727320746f20726570616972207768657265206120666962657220686173206e6f20607265706169725f686f757273602e222c22546865207369746573202741272c202742272c202743272c202744272c20275a272068617665206e6f20606661696c7572655f70726f626162696c697479602e20417373756d65643a2074686579206e65766572206661696c2e225d7d	\N	\N	\N	\N	\N	0	0	2026-12-25 03:57:24.888637+00	2026-12-25 03:57:24.888637+00	\N	2026-12-25 03:57:24.891732+00	0.0008995420002975152
734b8516891bfcf80171301d	6	provision	queued	25d46c257e1a7e944a50b578	2	\N	\N	\\x7b226e6574776f726b5f6964223a22323564343663323537653161376539343461353062353738222c227365727669636573223a5b7b226964223a2262616e6b2f31222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c226d61785f6c656e6774685f6b6d223a3530302e302c226d61785f686f7073223a342c22637573746f6d6572223a22537061726b61737365204bc3b66c6e222c226c6162656c73223a7b2272617465223a2231303047227d2c227461726765745f617661696c6162696c697479223a302e393939392c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a307d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a307d5d7d2c7b226964223a227368617265642d31222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22736861726564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a327d2c7b22666962657273223a5b224144222c22445a225d2c22736c6f74223a327d5d7d2c7b226964223a227368617265642d32222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22736861726564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a327d2c7b22666962657273223a5b224144222c22445a225d2c22736c6f74223a327d5d7d2c7b226964223a226f746e222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a226e6f6e65222c227769647468223a322c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a6e756c6c7d5d7d2c7b226964223a22637574222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a226e6f6e65222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b22415a225d2c22736c6f74223a307d5d7d2c7b226964223a22e69db1e4baac222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a317d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a317d5d7d2c7b226964223a22706c616e6e6564222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a337d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a337d5d7d5d2c2264656d616e6473223a5b7b226964223a22717565756564222c22736f75726365223a2241222c22746172676574223a225a227d5d7d	\N	\N	\N	\N	\N	1	0	0	2026-12-25 03:57:24.903319+00	\N	\N	\N	0.0011773860001085268
\.


--
-- Data for Name: networks; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.networks (id, "position", revision, services_version) FROM stdin;
25d46c257e1a7e944a50b578	1	2	4
\.


--
-- Data for Name: procrastinate_events; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.procrastinate_events (id, job_id, type, at) FROM stdin;
1	1	deferred	2026-12-25 03:57:24.904672+00
\.


--
-- Data for Name: procrastinate_jobs; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.procrastinate_jobs (id, queue_name, task_name, priority, lock, queueing_lock, args, status, scheduled_at, attempts, abort_requested, worker_id) FROM stdin;
1	default	survroute.solve	0	\N	\N	{"job_id": "734b8516891bfcf80171301d"}	todo	\N	0	f	\N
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
-- Data for Name: receipts; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.receipts ("position", network_id, idempotency_key, fingerprint, job_id, service_ids, created_at) FROM stdin;
1	25d46c257e1a7e944a50b578	order-1	d20a0b052017915fb4e5c9be8461a9bdc0ff974d168cacfcea1832e070398ecb	\N	{東京}	2026-12-25 03:57:24.801865+00
2	25d46c257e1a7e944a50b578	\N	e3bff9f9770d168aec0c7751d45f74264d604a4dcd56045d3e7a0969b57c7898	8cf8b9db1de75d426ca2cf02	{planned}	2026-12-25 03:57:24.823918+00
\.


--
-- Data for Name: revisions; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.revisions (network_id, revision, name, node_count, fiber_count, demand_count, warnings, digest, body, created_at) FROM stdin;
25d46c257e1a7e944a50b578	1	Köln–東京	5	7	1	[]	c0994b1b09758006b65bed269b874dc70acbc4d88bca6d43016678e90d9d68e1	\\x7b226e616d65223a224bc3b66c6ee28093e69db1e4baac222c226e6f646573223a5b7b226964223a2241227d2c7b226964223a2242227d2c7b226964223a2243227d2c7b226964223a2244227d2c7b226964223a225a227d5d2c22666962657273223a5b7b226964223a224142222c22736f75726365223a2241222c22746172676574223a2242222c226c656e6774685f6b6d223a31302e302c22776176656c656e67746873223a31327d2c7b226964223a22425a222c22736f75726365223a2242222c22746172676574223a225a222c226c656e6774685f6b6d223a31302e302c22776176656c656e67746873223a31327d2c7b226964223a224143222c22736f75726365223a2241222c22746172676574223a2243222c226c656e6774685f6b6d223a32302e302c22776176656c656e67746873223a31327d2c7b226964223a22435a222c22736f75726365223a2243222c22746172676574223a225a222c226c656e6774685f6b6d223a32302e302c22776176656c656e67746873223a31327d2c7b226964223a224144222c22736f75726365223a2241222c22746172676574223a2244222c226c656e6774685f6b6d223a33302e302c22776176656c656e67746873223a31327d2c7b226964223a22445a222c22736f75726365223a2244222c22746172676574223a225a222c226c656e6774685f6b6d223a33302e302c22776176656c656e67746873223a31327d2c7b226964223a22415a222c22736f75726365223a2241222c22746172676574223a225a222c226c656e6774685f6b6d223a39302e302c22776176656c656e67746873223a31327d5d2c2264656d616e6473223a5b7b226964223a2277616e746564222c22736f75726365223a2241222c22746172676574223a225a222c22637573746f6d6572223a2253686f70227d5d7d	2026-12-25 03:57:24.769661+00
25d46c257e1a7e944a50b578	2	Köln–東京	5	6	1	[]	2dc6af7a8709b35bc9ae739987d112fc0d17f5e15d0b2743804439088baae1be	\\x7b226e616d65223a224bc3b66c6ee28093e69db1e4baac222c226e6f646573223a5b7b226964223a2241227d2c7b226964223a2242227d2c7b226964223a2243227d2c7b226964223a2244227d2c7b226964223a225a227d5d2c22666962657273223a5b7b226964223a224142222c22736f75726365223a2241222c22746172676574223a2242222c226c656e6774685f6b6d223a31302e302c22776176656c656e67746873223a31327d2c7b226964223a22425a222c22736f75726365223a2242222c22746172676574223a225a222c226c656e6774685f6b6d223a31302e302c22776176656c656e67746873223a31327d2c7b226964223a224143222c22736f75726365223a2241222c22746172676574223a2243222c226c656e6774685f6b6d223a32302e302c22776176656c656e67746873223a31327d2c7b226964223a22435a222c22736f75726365223a2243222c22746172676574223a225a222c226c656e6774685f6b6d223a32302e302c22776176656c656e67746873223a31327d2c7b226964223a224144222c22736f75726365223a2241222c22746172676574223a2244222c226c656e6774685f6b6d223a33302e302c22776176656c656e67746873223a31327d2c7b226964223a22445a222c22736f75726365223a2244222c22746172676574223a225a222c226c656e6774685f6b6d223a33302e302c22776176656c656e67746873223a31327d5d2c2264656d616e6473223a5b7b226964223a2277616e746564222c22736f75726365223a2241222c22746172676574223a225a222c22637573746f6d6572223a2253686f70227d5d7d	2026-12-25 03:57:24.843286+00
\.


--
-- Data for Name: routings; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.routings (id, "position", network_id, network_revision, name, lightpath_count, body, created_at) FROM stdin;
\.


--
-- Data for Name: services; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.services (network_id, id, added_in, place, changed_in, body) FROM stdin;
25d46c257e1a7e944a50b578	bank/1	1	1	1	\\x7b226964223a2262616e6b2f31222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c226d61785f6c656e6774685f6b6d223a3530302e302c226d61785f686f7073223a342c22637573746f6d6572223a22537061726b61737365204bc3b66c6e222c226c6162656c73223a7b2272617465223a2231303047227d2c227461726765745f617661696c6162696c697479223a302e393939392c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a307d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a307d5d7d
25d46c257e1a7e944a50b578	shared-1	1	3	1	\\x7b226964223a227368617265642d31222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22736861726564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a327d2c7b22666962657273223a5b224144222c22445a225d2c22736c6f74223a327d5d7d
25d46c257e1a7e944a50b578	shared-2	1	4	1	\\x7b226964223a227368617265642d32222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22736861726564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a327d2c7b22666962657273223a5b224144222c22445a225d2c22736c6f74223a327d5d7d
25d46c257e1a7e944a50b578	otn	1	5	1	\\x7b226964223a226f746e222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a226e6f6e65222c227769647468223a322c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a6e756c6c7d5d7d
25d46c257e1a7e944a50b578	cut	1	6	1	\\x7b226964223a22637574222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a226e6f6e65222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b22415a225d2c22736c6f74223a307d5d7d
25d46c257e1a7e944a50b578	東京	2	1	2	\\x7b226964223a22e69db1e4baac222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a317d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a317d5d7d
25d46c257e1a7e944a50b578	planned	3	1	3	\\x7b226964223a22706c616e6e6564222c22736f75726365223a2241222c22746172676574223a225a222c2270726f74656374696f6e223a22646564696361746564222c227769647468223a312c2273757276697665223a5b226669626572222c2273726c67225d2c227061746873223a5b7b22666962657273223a5b224142222c22425a225d2c22736c6f74223a337d2c7b22666962657273223a5b224143222c22435a225d2c22736c6f74223a337d5d7d
25d46c257e1a7e944a50b578	ceased	1	2	4	\N
\.


--
-- Data for Name: webhook_counts; Type: TABLE DATA; Schema: public; Owner: -
--

COPY public.webhook_counts (receiver, outcome, count) FROM stdin;
\.


--
-- Name: jobs_position_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.jobs_position_seq', 6, true);


--
-- Name: networks_position_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.networks_position_seq', 1, true);


--
-- Name: procrastinate_events_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.procrastinate_events_id_seq', 1, true);


--
-- Name: procrastinate_jobs_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.procrastinate_jobs_id_seq', 1, true);


--
-- Name: procrastinate_periodic_defers_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.procrastinate_periodic_defers_id_seq', 1, false);


--
-- Name: procrastinate_workers_id_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.procrastinate_workers_id_seq', 1, false);


--
-- Name: receipts_position_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.receipts_position_seq', 2, true);


--
-- Name: routings_position_seq; Type: SEQUENCE SET; Schema: public; Owner: -
--

SELECT pg_catalog.setval('public.routings_position_seq', 1, false);


--
-- Name: alembic_version alembic_version_pkc; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);


--
-- Name: answers answers_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.answers
    ADD CONSTRAINT answers_pkey PRIMARY KEY (operation, idempotency_key);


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
-- Name: receipts receipts_job_id_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.receipts
    ADD CONSTRAINT receipts_job_id_key UNIQUE (job_id);


--
-- Name: receipts receipts_network_id_idempotency_key_key; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.receipts
    ADD CONSTRAINT receipts_network_id_idempotency_key_key UNIQUE (network_id, idempotency_key);


--
-- Name: receipts receipts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.receipts
    ADD CONSTRAINT receipts_pkey PRIMARY KEY ("position");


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
-- Name: services services_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.services
    ADD CONSTRAINT services_pkey PRIMARY KEY (network_id, id);


--
-- Name: webhook_counts webhook_counts_pkey; Type: CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.webhook_counts
    ADD CONSTRAINT webhook_counts_pkey PRIMARY KEY (receiver, outcome);


--
-- Name: idx_procrastinate_jobs_worker_not_null; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX idx_procrastinate_jobs_worker_not_null ON public.procrastinate_jobs USING btree (worker_id) WHERE ((worker_id IS NOT NULL) AND (status = 'doing'::public.procrastinate_job_status));


--
-- Name: idx_procrastinate_workers_last_heartbeat; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX idx_procrastinate_workers_last_heartbeat ON public.procrastinate_workers USING btree (last_heartbeat);


--
-- Name: ix_answers_network_id; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX ix_answers_network_id ON public.answers USING btree (network_id);


--
-- Name: ix_answers_routing_id; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX ix_answers_routing_id ON public.answers USING btree (routing_id);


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
-- Name: ix_services_changed; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX ix_services_changed ON public.services USING btree (network_id, changed_in);


--
-- Name: ix_services_deleted; Type: INDEX; Schema: public; Owner: -
--

CREATE INDEX ix_services_deleted ON public.services USING btree (network_id, changed_in) WHERE (body IS NULL);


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
-- Name: answers answers_network_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.answers
    ADD CONSTRAINT answers_network_id_fkey FOREIGN KEY (network_id) REFERENCES public.networks(id) ON DELETE CASCADE;


--
-- Name: answers answers_routing_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.answers
    ADD CONSTRAINT answers_routing_id_fkey FOREIGN KEY (routing_id) REFERENCES public.routings(id) ON DELETE CASCADE;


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
-- Name: receipts receipts_job_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.receipts
    ADD CONSTRAINT receipts_job_id_fkey FOREIGN KEY (job_id) REFERENCES public.jobs(id) ON DELETE CASCADE;


--
-- Name: receipts receipts_network_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.receipts
    ADD CONSTRAINT receipts_network_id_fkey FOREIGN KEY (network_id) REFERENCES public.networks(id) ON DELETE CASCADE;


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
-- Name: services services_network_id_fkey; Type: FK CONSTRAINT; Schema: public; Owner: -
--

ALTER TABLE ONLY public.services
    ADD CONSTRAINT services_network_id_fkey FOREIGN KEY (network_id) REFERENCES public.networks(id) ON DELETE CASCADE;


--
-- PostgreSQL database dump complete
--

\unrestrict 2en0QRbpghCyBbT3fIbqSz1reuYE7dVbOyu8iiJCRATBgnG18pLfDV8djAk6UGe

