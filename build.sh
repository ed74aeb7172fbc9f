#!/usr/bin/env bash
# Restores PowerShell as a local tool and runs build.ps1, which has the targets.
set -euo pipefail
export NATIVERAND_CALLER_FOLDER=$PWD
cd "$(dirname "$0")"
dotnet tool restore >/dev/null
exec dotnet tool run pwsh -- -NoLogo -NoProfile -File build.ps1 "$@"
