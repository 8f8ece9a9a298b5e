"""The engineering: PumpRecord -> assess() -> PumpAssessment, in SI units and without Django."""

# Raise it with any change that can alter a result: stored results are then recomputed at start.
ENGINE_VERSION = "7"
