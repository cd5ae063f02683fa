"""The biometrician's decisions: which tests, strata and estimator, and why."""
