#!/bin/sh
# Writes random passwords to FOLDER/.env, and Dask's TLS files to FOLDER/secrets. FOLDER defaults to this script's.
# Dask checks no host names, so any certificate from the authority is let in: the authority is for this cluster alone,
# and its key is thrown away.
set -eu
cd "${1:-$(dirname "$0")}"
if [ -e .env ] || [ -e secrets ]; then
    echo "$PWD already has .env or secrets. Remove both to make new ones." >&2
    exit 2
fi

umask 077
mkdir secrets
printf 'POSTGRES_PASSWORD=%s\nPREFECT_AUTH=admin:%s\n' "$(openssl rand -hex 24)" "$(openssl rand -hex 24)" > .env

cd secrets
new_key="-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes"
openssl req -x509 $new_key -days 1825 -subj /CN=capacity-authority -keyout ca.key -out ca.pem
openssl req $new_key -subj /CN=capacity-dask -keyout key.pem -out request.pem
openssl x509 -req -in request.pem -CA ca.pem -CAkey ca.key -set_serial 1 -days 1825 -out cert.pem
rm ca.key request.pem
# The folder keeps other users out. The files are mounted one by one, and the containers' user must read them.
chmod 644 ca.pem cert.pem key.pem
