FROM python:3.11-slim AS build
WORKDIR /src
COPY requirements/tools.txt requirements/runtime.txt requirements/
RUN python -m venv /opt/tools \
    && /opt/tools/bin/pip install --no-cache-dir --require-hashes -r requirements/tools.txt
ENV UV_COMPILE_BYTECODE=1 UV_NO_CACHE=1
RUN python -m venv --without-pip /opt/survroute \
    && /opt/tools/bin/uv pip install --python /opt/survroute --require-hashes -r requirements/runtime.txt
COPY pyproject.toml README.md ./
COPY migrations migrations
COPY app app
RUN /opt/tools/bin/hatchling build --target wheel \
    && /opt/tools/bin/uv pip install --python /opt/survroute --no-deps dist/*.whl

FROM python:3.11-slim
RUN useradd --uid 10001 --user-group --create-home survroute \
    && install -d -o survroute -g survroute /var/lib/survroute /var/cache/survroute
COPY --from=build /opt/survroute /opt/survroute
ENV PATH=/opt/survroute/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    NUMBA_CACHE_DIR=/var/cache/survroute \
    SURVROUTE_DATA_DIR=/var/lib/survroute \
    SURVROUTE_HOST=0.0.0.0 \
    SURVROUTE_PORT=8000 \
    SURVROUTE_PORTABLE_KERNELS=true
USER 10001:10001
WORKDIR /
# Any user can read the kernels, and they suit any processor of this one's family.
RUN survroute warm && chmod -R a+rX /var/cache/survroute
EXPOSE 8000
HEALTHCHECK --interval=10s --timeout=5s --start-period=180s \
    CMD python -c "import http.client, os, sys; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['SURVROUTE_PORT'])); c.request('GET', '/readyz'); sys.exit(c.getresponse().status != 200)"
ENTRYPOINT ["survroute"]
CMD ["serve"]
