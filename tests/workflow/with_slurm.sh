#!/usr/bin/env bash
# with_slurm.sh STATE COMMAND...: run a command beside a one-node Slurm on loopback.
# It must be the first process of its own network, mount, host-name and PID namespaces, so that
# nothing outside sees its mounts, and the daemons end with it.
set -euo pipefail
[ $$ = 1 ] || { echo "Run this under unshare, as test_slurm.py does." >&2; exit 1; }
state=$1
shift
mkdir -p "$state"/{etc,controller,node}

hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo  # Slurm resolves no name while 127.0.0.1 is the only address

cat > "$state/etc/slurm.conf" <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldLogFile=$state/controller.log
SlurmdLogFile=$state/node.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES State=UP
END
# The executor drops SLURM_CONF, so the configuration has to be in the default place.
mount --bind "$state/etc" /etc/slurm
mount -t tmpfs tmpfs /run
mkdir /run/munge
mungekey --create --keyfile "$state/munge.key"
munged --force --key-file "$state/munge.key" --log-file "$state/munge.log" \
    --seed-file "$state/munge.seed"
slurmctld
slurmd -N localhost
for _ in $(seq 30); do
    [ "$(sinfo --noheader --format %t)" = idle ] && break
    sleep 1
done

timeout 900 "$@"
scontrol show job --oneliner > "$state/jobs.txt"
