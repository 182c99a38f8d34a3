# Build from the top of the checkout: docker build -f docker/Dockerfile -t kdst-stream .
FROM python:3.12-slim AS build
COPY . /source
RUN python -m venv /opt/kdst && /opt/kdst/bin/pip install --no-cache-dir "/source[gis]"

FROM python:3.12-slim
COPY --from=build /opt/kdst /opt/kdst
RUN useradd --create-home --uid 10001 kdst
USER 10001
WORKDIR /home/kdst
ENV PATH=/opt/kdst/bin:$PATH NUMBA_CACHE_DIR=/home/kdst/.cache/numba

# Compile the engine now, so that a new container starts in seconds.
RUN printf 'source,target,cost\nr,a,1\nr,b,1\na,t,1\nb,t,1\n' > /tmp/network.csv \
    && kdst-stream watch /tmp/network.csv --root r --time-limit 1 < /dev/null \
    && rm /tmp/network.csv

ENTRYPOINT ["kdst-stream"]
CMD ["watch"]
