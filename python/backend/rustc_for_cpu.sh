#!/bin/sh
# A RUSTC_WRAPPER that compiles for $NEMOLOC_TARGET_CPU only the crates that hold vector code.
# RUSTFLAGS would compile every dependency again for each build.
case "${CARGO_PKG_NAME:-}" in
  wide | nemoloc | nemoloc-python) set -- "$@" -C "target-cpu=$NEMOLOC_TARGET_CPU" ;;
esac
exec ${NEMOLOC_INNER_WRAPPER:+"$NEMOLOC_INNER_WRAPPER"} "$@"
