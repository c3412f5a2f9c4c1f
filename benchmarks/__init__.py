"""The measurements behind docs/performance.md and docs/sizing.md. Run them with `make benchmark`."""
