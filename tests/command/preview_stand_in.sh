#!/usr/bin/env bash
# Stands in for ffplay or mpv. It notes its arguments, keeps VIEWER_BYTES of its input, and ends with VIEWER_STATUS.
echo "$(basename "$0") $*" > viewer.txt
head -c "${VIEWER_BYTES-1G}" > shown.nut
exit "${VIEWER_STATUS-0}"
