#!/usr/bin/env bash
# Runs the sharded workflow on a one-node Slurm, kills a job, resumes, and compares the result with
# an unsplit local run. Needs root, and Debian's slurm-wlm, munge and iproute2. The cluster lives
# in namespaces of its own: it sees only loopback, and leaves the machine as it was.
set -euo pipefail
home=$(cd "$(dirname "$0")/.." && pwd)
if [ "${1:-}" != inside ]; then
    for program in slurmctld slurmd munged ip; do
        command -v $program >/dev/null || { echo "$program is missing; install slurm-wlm, munge and iproute2" >&2; exit 1; }
    done
    exec unshare --net --mount --uts --pid --fork --kill-child --mount-proc "$0" inside
fi

export PATH="$home/.venv/bin:$PATH"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
chmod 755 "$work"
cd "$work"
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # Name lookup wants some address besides the usual one.
for folder in /etc/slurm /run; do mount -t tmpfs -o mode=755 tmpfs $folder; done
mkdir -m 755 /run/munge state spool
head -c 1024 /dev/urandom >munge.key
chmod 600 munge.key
munged --force --key-file munge.key --log-file munge.log --seed-file munge.seed
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=check
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES State=UP
CONF
slurmctld
slurmd
for _ in $(seq 60); do [ "$(sinfo -h -o %t)" = idle ] && break || sleep 1; done
sinfo

cat "$home"/docs/*.md >text.txt
cat >config.yaml <<CONF
run: {text: [manual]}
corpora: {manual: {path: $work/text.txt}}
cuts: [{vocabulary: 1000, depth: 3}]
estimators: [good-turing]
threads: 1
CONF
target=results/manual/figure4.csv
edgemix run $target --directory local --configfile "$work/config.yaml" --quiet all
# With no accounting database, Snakemake must ask squeue how its jobs are doing.
on_slurm() {
    edgemix run $target --directory cluster --configfile "$work/config.yaml" --config shards=3 \
        --profile "$home/profiles/slurm" --slurm-status-command squeue --slurm-no-account \
        --slurm-init-seconds-before-status-checks 5 --seconds-between-status-checks 3
}

on_slurm >first.log 2>&1 &
run=$!
victim=
while [ -z "$victim" ] && kill -0 $run 2>/dev/null; do
    sleep 0.2
    victim=$(squeue -h -t running -o '%i %k' | awk '/shard/ {print $1; exit}')
done
[ -n "$victim" ] || { cat first.log; echo "no shard ever ran" >&2; exit 1; }
scancel "$victim"
if wait $run; then cat first.log; echo "the run did not notice the killed job" >&2; exit 1; fi
[ ! -e cluster/$target ]
echo "killed job $victim; the run failed, as it should"

on_slurm >second.log 2>&1 || { cat second.log; exit 1; }
if grep -q '^rule prepare' second.log; then echo "finished work was done again" >&2; exit 1; fi
python - <<PYTHON
import pandas as pd
local, cluster = (pd.read_csv(f"{where}/$target") for where in ("local", "cluster"))
pd.testing.assert_frame_equal(local, cluster, rtol=1e-8)
PYTHON
echo "resumed with $(grep -c 'has been submitted' second.log) Slurm jobs; the result equals the unsplit one"
